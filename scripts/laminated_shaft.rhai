// A carbon torque tube that is drawn as its outer skin. It keeps the stresses of cooling from its cure.
let part = open_model("../models/tube.igs", "mm");
let carbon = ply(#{
    young: [181e3, 10.3e3], shear: 7170, poisson: 0.28, density: 1.6e-9, expansion: [0.02e-6, 22.5e-6],
    tensile_strength: [1500, 40], compressive_strength: [1500, 246], shear_strength: 68,
});
// Zero degrees is along the tube. The normal points outward, so the plies run from the inside out.
let plies = [45, -45, 0, 90, 90, 0, -45, 45].map(|degrees| [carbon, 0.5, degrees]);
part.laminate(part.faces(), plies, [0, 0, 1], #{ face_is: "top" });

// Distributing connectors pass the torque and leave the ends free to shrink.
let ends = [0, 600].map(|z| part.distributed(`end ${z}`, part.edges().on_plane("z", z), [0, 0, z]));
part.clamp(ends[0]);

part.load_case("torque").moment(ends[1], [0, 0, 60e6]);
part.load_case("cure").temperature(part.faces(), -100);
part.combination("service", #{ torque: 1, cure: 1 });

part.probe("middle", [0, 300, 300]);
part.solve();
