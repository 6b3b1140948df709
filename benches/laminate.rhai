// The B-pillar of scripts/b_pillar.rhai as a plain wall, or as a quasi-isotropic laminate of the same thickness.
let part = open_model("../models/b_pillar.igs", "mm");
let count = param("plies", 0);
if count == 0 {
    part.shell(part.faces(), material(#{ young: 70e3, poisson: 0.3, yield_stress: 300 }), 1.2);
} else {
    let carbon = ply(#{
        young: [181e3, 10.3e3], shear: 7170, poisson: 0.28,
        tensile_strength: [1500, 40], compressive_strength: [1500, 246], shear_strength: 68,
    });
    let plies = [];
    for k in 0..count {
        plies.push([carbon, 1.2 / count, 45 * (min(k, count - 1 - k) % 4)]);
    }
    part.laminate(part.faces(), plies, [0, 0, 1]);
}
part.fix(part.edges().outer(), "xyz");
part.load_case("push").spot_load([18.393, 55.227, 528], 10, [0, -1000, 0]);
part.solve(#{ refinement: param("refinement", "adaptive") });
