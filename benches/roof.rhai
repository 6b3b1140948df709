// The Scordelis-Lo roof: on `spans` by `spans` cells, or else refined to `tolerance`.
let part = open_model("../models/roof.igs", "m");
part.shell(part.faces(), material(#{ young: 4.32e8, poisson: 0 }), 0.25);
part.fix(part.edges().on_plane("y", 0) + part.edges().on_plane("y", 50), "xz");
part.fix([0, 0, 25], "y");
part.load_case("dead").area_load(part.faces(), [0, 0, -90]);
part.probe("edge", [16.06969024, 25, 19.15111108]);

let spans = param("spans", 0);
let options = #{ degree: param("degree", 3), tolerance: param("tolerance", 0.01), stress_tolerance: false };
part.solve(if spans > 0 { options + #{ spans: [spans, spans], refinement: "none" } } else { options });
