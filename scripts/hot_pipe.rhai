// A steel pipe on a cold, stiff flange. Steam warms its inside by 90 K and its outside by 70 K.
let part = open_model("../models/tube.igs", "mm");
part.shell(part.faces(), material("steel", #{ yield_stress: 550 }), 6);
part.clamp(part.edges().on_plane("z", 0));

// The normal points outward, so the outside is the top.
part.load_case("steam").temperature(part.faces(), 70, 90);

part.probe("wall", [0, 300, 300]);
part.solve();
