// A pipe under pressure bends sharply at its clamped end. A watch gives the stress at the free end too.
let part = open_model("../models/tube.igs", "mm");
part.shell(part.faces(), material("steel", #{ yield_stress: 235 }), 1);
let bounds = part.bounds();
part.clamp(part.edges().on_plane("z", bounds[0][2]));
part.load_case("service").pressure(part.faces(), -0.2);
part.watch("free end", part.edges().on_plane("z", bounds[1][2]));

let service = part.solve().cases.service;
print(`peak ${service.max_regular_von_mises.value.round()} MPa, free end ${service.watches["free end"].value.round()} MPa`);
