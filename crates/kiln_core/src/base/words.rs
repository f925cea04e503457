//! Wording shared by error messages and descriptions.

use bevy_math::Vec3;

/// How many names a message lists when it has nothing to suggest.
const LISTED: usize = 12;

/// "unknown `kind` `name`", with the likeliest of the `known` names, or else a list of them.
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let name: String = name.chars().take(80).collect();
    let known: Vec<&str> = known.into_iter().collect();
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let nearest: Option<&str> = known.iter().copied().min_by_key(|other| distance(other));
    let advice: String = match nearest {
        Some(other) if distance(other) <= (name.len() / 3).max(1) => format!("; did you mean `{other}`?"),
        Some(_) if known.len() <= LISTED => format!("; expected `{}`", known.join("`, `")),
        _ => String::new(),
    };
    format!("unknown {kind} `{name}`{advice}")
}

/// A position, to a thousandth of a unit.
pub fn place(point: Vec3) -> String {
    let [x, y, z] = point.to_array().map(|own: f32| ((f64::from(own) * 1e3).round() / 1e3 + 0.0) as f32);
    format!("({x}, {y}, {z})")
}

/// A doc comment with each paragraph on one line.
pub fn prose(docs: Option<&str>) -> String {
    let lines: Vec<&str> = docs.unwrap_or_default().lines().map(str::trim).collect();
    lines.split(|line| line.is_empty()).map(|paragraph| paragraph.join(" ")).collect::<Vec<String>>().join("\n\n")
}
