//! Rhai's values as numbers, vectors and options, with errors that name what was wrong.

use super::handles::{CaseHandle, PartHandle};
use crate::error::{Result, refuse};
use crate::part::{Connector, Edges, Faces, Material, Ply};
use crate::study::{check, suggestion};
use rhai::{Array, Dynamic, Map};
use serde_json::Value;

/// A value as an error message speaks of it.
pub fn describe(value: &Dynamic) -> String {
    let length = value.as_array_ref().ok().map(|array| array.len());
    match length {
        Some(length) => format!("an array of {length}"),
        None if value.is_string() => format!("the text {:?}", value.to_string().chars().take(40).collect::<String>()),
        None if value.is_int() || value.is_float() || value.is_bool() => value.to_string(),
        None if value.is_unit() => "nothing, ()".into(),
        None if value.is_map() => "a map".into(),
        None if value.is_fnptr() => "a closure".into(),
        None if value.is::<Faces>() => "faces".into(),
        None if value.is::<Edges>() => "edges".into(),
        None if value.is::<Connector>() => "a connector".into(),
        None if value.is::<Material>() => "a material".into(),
        None if value.is::<Ply>() => "a ply".into(),
        None if value.is::<PartHandle>() => "a part".into(),
        None if value.is::<CaseHandle>() => "a load case".into(),
        None => format!("a value of type {}", value.type_name()),
    }
}

/// A value with the name that the script reference gives it.
#[derive(Clone, Copy)]
pub struct Named<'a> {
    pub name: &'a str,
    pub value: &'a Dynamic,
}

impl Named<'_> {
    pub fn wrong<T>(self, wanted: &str) -> Result<T> {
        refuse!("{} must be {wanted}, not {}", self.name, describe(self.value))
    }

    /// A value of one of our own types; `wanted` says how to make one.
    pub fn cast<T: Clone + 'static>(self, wanted: &str) -> Result<T> {
        self.value.flatten_clone().try_cast().map_or_else(|| self.wrong(wanted), Ok)
    }

    pub fn faces(self) -> Result<Faces> {
        self.cast("a selection of faces, such as part.faces()")
    }

    pub fn edges(self) -> Result<Edges> {
        self.cast("a selection of edges, such as part.edges().outer() or faces.edges()")
    }

    pub fn material(self) -> Result<Material> {
        self.cast("made by material(...)")
    }

    pub fn number(self) -> Result<f64> {
        match self.value.as_float().or(self.value.as_int().map(|whole| whole as f64)) {
            Ok(number) => check::finite(self.name, number),
            Err(_) => self.wrong("a number"),
        }
    }

    /// A whole number, which may be written as 2e5.
    pub fn count(self) -> Result<usize> {
        match self.number() {
            Ok(number) if number >= 0.0 && number.fract() == 0.0 => Ok(number as usize),
            _ => self.wrong("a positive whole number"),
        }
    }

    pub fn text(self) -> Result<String> {
        self.value.flatten_clone().into_string().or_else(|_| self.wrong("text in quotes"))
    }

    pub fn truth(self) -> Result<bool> {
        self.value.as_bool().or_else(|_| self.wrong("true or false"))
    }

    /// Each item of an array, converted.
    pub fn items<T>(self, wanted: &str, convert: impl Fn(Named) -> Result<T>) -> Result<Vec<T>> {
        let Ok(array) = self.value.as_array_ref() else { return self.wrong(wanted) };
        // The name of an item is made only for a message, since closures come here at every point.
        let item = |value| {
            convert(Named { name: "", value })
                .or_else(|_| convert(Named { name: &format!("each item of {}", self.name), value }))
        };
        array.iter().map(item).collect()
    }

    pub fn vector(self) -> Result<[f64; 3]> {
        const WANTED: &str = "three numbers, [x, y, z]";
        self.items(WANTED, |item| item.number())?.try_into().or_else(|_| self.wrong(WANTED))
    }

    pub fn map(self) -> Result<Map> {
        self.cast("a map, written #{ key: value }")
    }

    /// A map with none but the known keys.
    pub fn options(self, known: &[&str]) -> Result<Keyed> {
        let map = self.map()?;
        if let Some(key) = map.keys().find(|key| !known.contains(&key.as_str())) {
            let hint = suggestion(key, known.iter().copied());
            refuse!("unknown key `{key}`; the keys are {}.{hint}", known.join(", "));
        }
        Ok(Keyed(map))
    }
}

#[derive(Default)]
pub struct Keyed(Map);

impl Keyed {
    pub fn get<T>(&self, name: &str, convert: impl Fn(Named) -> Result<T>) -> Result<Option<T>> {
        self.0.get(name).map(|value| convert(Named { name, value })).transpose()
    }
}

pub fn from_vector(vector: [f64; 3]) -> Dynamic {
    vector.map(Dynamic::from).to_vec().into()
}

pub fn to_dynamic(value: &Value) -> Dynamic {
    match value {
        Value::Null => Dynamic::UNIT,
        Value::Bool(truth) => (*truth).into(),
        Value::Number(number) => {
            number.as_i64().map_or_else(|| number.as_f64().unwrap_or(f64::NAN).into(), Dynamic::from)
        }
        Value::String(text) => text.into(),
        Value::Array(items) => items.iter().map(to_dynamic).collect::<Array>().into(),
        Value::Object(entries) => {
            entries.iter().map(|(key, item)| (key.into(), to_dynamic(item))).collect::<Map>().into()
        }
    }
}
