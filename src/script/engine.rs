//! The Rhai engine with our limits, arithmetic and types, which is enough to compile a script.

use super::arithmetic;
use super::handles::{CaseHandle, PartHandle};
use crate::error::Error;
use crate::part::{Edges, Faces, Material, Ply};
use rhai::{Engine, OptimizationLevel, Position, Token};

/// A few seconds of work, which no description of loads comes near.
pub const MOST_OPERATIONS: u64 = 30_000_000;
pub const MOST_ITEMS: usize = 1_000_000;
pub const LONGEST_TEXT: usize = 10_000_000;
pub const DEEPEST_CALL: usize = 48;

pub fn build() -> Engine {
    let mut engine = Engine::new();
    engine
        .set_fail_on_invalid_map_property(true)
        .set_max_operations(MOST_OPERATIONS)
        .set_max_array_size(MOST_ITEMS)
        .set_max_map_size(MOST_ITEMS)
        .set_max_string_size(LONGEST_TEXT)
        .set_max_call_levels(DEEPEST_CALL)
        // One table of strings for all threads would make closures wait for each other.
        .set_max_strings_interned(0);
    set_grammar(&mut engine, |_, _| ());
    arithmetic::register(&mut engine);
    register_types(&mut engine);
    engine
}

/// Sets all that decides whether a text compiles. `see` is shown each token that the parser reads.
pub fn set_grammar(engine: &mut Engine, see: impl Fn(&Token, Position) + Send + Sync + 'static) {
    engine.set_optimization_level(OptimizationLevel::None).set_max_expr_depths(200, 200).disable_symbol("eval");
    #[expect(deprecated, reason = "Rhai marks its less stable calls so")]
    engine.on_parse_token(move |token, position, _| {
        see(&token, position);
        match token {
            // Rhai reserves the word and has no use for it, and it is the natural name of a load case.
            Token::Reserved(word) if word.as_str() == "case" => Token::Identifier(word),
            other => other,
        }
    });
}

fn register_types(engine: &mut Engine) {
    engine
        .register_type_with_name::<PartHandle>("part")
        .register_type_with_name::<CaseHandle>("case")
        .register_type_with_name::<Faces>("faces")
        .register_type_with_name::<Edges>("edges")
        .register_type_with_name::<Material>("material")
        .register_type_with_name::<Ply>("ply")
        .register_type_with_name::<Error>("error");
    for name in ["to_string", "to_debug"] {
        engine
            .register_fn(name, |part: PartHandle| format!("{:?}", part.lock()))
            .register_fn(name, |faces: Faces| format!("{faces:?}"))
            .register_fn(name, |edges: Edges| format!("{edges:?}"))
            .register_fn(name, |error: Error| error.to_string());
    }
}
