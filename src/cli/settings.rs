//! `--set NAME=VALUE`, read as the type of that parameter's default.

use bevy::math::{Vec2, Vec3};
use kiln_core::base::{color, words};
use kiln_graph::Plan;

use crate::{Arguments, Param, ParamValue};

/// A name and a text.
pub(super) type Setting = (String, String);

pub(super) fn parse(text: &str) -> Result<Setting, &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

pub(super) fn read(plan: &Plan, settings: &[Setting]) -> Result<Arguments, String> {
    let mut all = Arguments::default();
    for (name, text) in settings {
        let (whole, number): (&str, ParamValue) = (name.split('.').next().unwrap_or(name), 0.0.into());
        let declared: &ParamValue = &param(plan, whole)?.default;
        let default: &ParamValue = if whole == name { declared } else { &number };
        let has_comma: bool = default.as_f64().is_some() && numbers(text).is_some_and(|numbers| numbers.len() == 2);
        let advice: &str = match default {
            _ if has_comma => "; write a point in place of the decimal comma",
            ParamValue::List(_) => "; put `;` between its items, as in \"0,0,0;4,0,3\"",
            _ => "",
        };
        let file: &str = plan.file.as_deref().unwrap_or_default();
        all.set(
            name,
            value(default, text)
                .ok_or_else(|| format!("{file}: `{name}` must be {}, not {text:?}{advice}", default.kind()))?,
        );
    }
    Ok(all)
}

pub(super) fn param<'a>(plan: &'a Plan, name: &str) -> Result<&'a Param, String> {
    let (file, names) = (plan.file.as_deref().unwrap_or_default(), plan.params.iter().map(|param| &*param.name));
    plan.params
        .iter()
        .find(|param| param.name == name)
        .ok_or_else(|| format!("{file}: {}", words::unknown("parameter", name, names)))
}

fn numbers(text: &str) -> Option<Vec<f32>> {
    text.trim().trim_matches(['(', ')']).split(',').map(|part| part.trim().parse().ok()).collect()
}

fn value(like: &ParamValue, text: &str) -> Option<ParamValue> {
    match (like, numbers(text).as_deref()) {
        (ParamValue::Bool(_), _) => text.trim().to_lowercase().parse::<bool>().ok().map(ParamValue::from),
        (ParamValue::Int(_) | ParamValue::Float(_), _) => text.trim().parse::<f64>().ok().map(ParamValue::from),
        (ParamValue::Vec2(_), Some(&[x, y])) => Some(Vec2::new(x, y).into()),
        (ParamValue::Vec3(_), Some(&[x, y, z])) => Some(Vec3::new(x, y, z).into()),
        (ParamValue::Vec2(_) | ParamValue::Vec3(_), _) => None,
        (ParamValue::Color(_), _) => color::parse(text.trim()).ok().map(ParamValue::from),
        (ParamValue::Text(_) | ParamValue::Source(_), _) => Some(text.into()),
        (ParamValue::List(items), _) => list(items.first(), text).map(ParamValue::List),
    }
}

/// Items have `;` between them, or lists within a list `|`. Single numbers may have commas.
fn list(like: Option<&ParamValue>, text: &str) -> Option<Vec<ParamValue>> {
    let separators: &[char] = match like {
        Some(ParamValue::List(_)) => &['|'],
        Some(ParamValue::Int(_) | ParamValue::Float(_)) if !text.contains(';') => &[','],
        _ => &[';'],
    };
    // The items of a list that is empty by default have the first type that fits.
    let guesses: [ParamValue; 5] =
        [0.0.into(), Vec2::ZERO.into(), Vec3::ZERO.into(), bevy::color::Color::WHITE.into(), "".into()];
    let item =
        |text: &str| like.map_or_else(|| guesses.iter().find_map(|like| value(like, text)), |like| value(like, text));
    text.trim()
        .trim_matches(['(', ')', '[', ']'])
        .split(separators)
        .map(str::trim)
        .filter(|own| !own.is_empty())
        .map(item)
        .collect()
}
