// The B-pillar of scripts/b_pillar.rhai, or with `modes` its free vibrations.
let part = open_model("../models/b_pillar.igs", "mm");
part.shell(part.faces(), material(#{ young: 210e3, poisson: 0.3, density: 7.85e-9 }), 1.2);
let options = #{ tolerance: param("tolerance", 0.01), degree: param("degree", 3), stress_tolerance: param("stress", false) };
let modes = param("modes", 0);
if modes > 0 {
    part.modes(modes, options);
} else {
    part.fix(part.edges().outer(), "xyz");
    part.load_case("push").spot_load([18.393, 55.227, 528], 10, [0, -1000, 0]);
    part.solve(options);
}
