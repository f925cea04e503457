//! The outlines of an SVG drawing, as paths.

use std::collections::HashMap;

use bevy_math::{Affine2, Affine3A, Vec2, Vec3};
use kiln_core::base::{FileError, Limits, Place};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Attributes;
use kiln_core::path::{Knot, Path};
use kiln_model::path;
use roxmltree::{Document, Node, NodeId, ParsingOptions};
use svgtypes::{Length, LengthUnit, SimplePathSegment, SimplifyingPathParser, Transform};

use super::import::{Decoded, Import, Progress};
use super::text;

const XLINK: &str = "http://www.w3.org/1999/xlink";

/// What an element counts for besides its attributes, against [`Limits::file_bytes`].
const ELEMENT_BYTES: u64 = 256;

/// Reads every shape that is drawn. It lies in the XZ plane as the drawing would on a table, one unit to a user unit.
pub(super) fn read(bytes: &[u8], mut import: Import, limits: &Limits) -> Result<Progress, FileError> {
    let text = text::read(import.path, bytes)?;
    // The parser recurses, so the depth is counted first.
    let depths = text.split('<').skip(1).scan(0_u64, |depth: &mut u64, tag: &str| {
        let is_open: bool =
            !tag.starts_with(['/', '!', '?']) && !tag.split('>').next().is_some_and(|own| own.ends_with('/'));
        *depth = (*depth + u64::from(is_open)).saturating_sub(tag.starts_with('/').into());
        Some(*depth)
    });
    Limits::check("elements inside one another", depths.max().unwrap_or(0), limits.nesting)
        .map_err(|error| import.error(error))?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: 2_000_000, ..ParsingOptions::default() };
    let place = |at: roxmltree::TextPos| Place { line: at.row as usize, column: at.col as usize };
    let document: Document =
        Document::parse_with_options(&text, options).map_err(|error| import.error(&error).at(place(error.pos())))?;
    if !document.root_element().has_tag_name("svg") {
        return Err(import.error("the file is XML, but not an SVG drawing"));
    }

    let named = document.descendants().filter_map(|node: Node| Some((node.attribute("id")?, node))).collect();
    let mut reader = Reader { named, limits, paths: Vec::new(), work: 0, has_text: false };
    let bytes: u64 = reader.bytes_written_out(document.root_element(), 0, &mut HashMap::new());
    Limits::check("bytes, with each `use` written out,", bytes, limits.file_bytes).map_err(|own| import.error(own))?;
    let verdict: Result<(), (usize, String)> = reader.visit(document.root_element(), Affine2::IDENTITY, 0);
    verdict.map_err(|(offset, cause)| import.error(cause).at(place(document.text_pos_at(offset))))?;
    if document
        .descendants()
        .any(|own| own.has_tag_name("style") && own.text().is_some_and(|rules| rules.contains("display")))
    {
        import.warn("its style sheet is not read, so shapes that it hides are imported");
    }
    if reader.has_text || reader.paths.is_empty() {
        import.warn(if reader.has_text {
            "its text is left out; convert that to paths first"
        } else {
            "it has no shapes"
        });
    }
    Ok(import.finish(Decoded::Geometry(Geometry { paths: reader.paths, ..Geometry::default() }, Default::default())))
}

struct Reader<'a> {
    named: HashMap<&'a str, Node<'a, 'a>>,
    limits: &'a Limits,
    paths: Vec<Path>,
    /// The elements and points so far.
    work: u64,
    has_text: bool,
}

impl<'a> Reader<'a> {
    /// The size of an element with all that it holds or uses, which can be any multiple of the file's.
    fn bytes_written_out(&self, node: Node<'a, 'a>, depth: u64, known: &mut HashMap<NodeId, u64>) -> u64 {
        if let Some(&bytes) = known.get(&node.id()).or((depth > self.limits.nesting).then_some(&0)) {
            return bytes;
        }
        let used: Option<Node> = node.has_tag_name("use").then(|| self.used_by(node).ok()).flatten();
        let own: u64 = ELEMENT_BYTES + node.attributes().map(|own| own.value().len() as u64).sum::<u64>();
        let inner = node.children().filter(Node::is_element).chain(used);
        let bytes: u64 = inner.map(|own| self.bytes_written_out(own, depth + 1, known)).fold(own, u64::saturating_add);
        known.insert(node.id(), bytes);
        bytes
    }

    /// The element that a `use` names.
    fn used_by(&self, node: Node<'a, 'a>) -> Result<Node<'a, 'a>, String> {
        let name: &str = node.attribute("href").or(node.attribute((XLINK, "href"))).unwrap_or_default();
        self.named.get(name.trim_start_matches('#')).copied().ok_or_else(|| format!("there is no {name:?} to use"))
    }

    /// `Err` holds the offset of the element at fault.
    fn visit(&mut self, node: Node<'a, 'a>, outer: Affine2, depth: u64) -> Result<(), (usize, String)> {
        let blame = |cause: String| (node.range().start, cause);
        self.work += 1;
        let within = Limits::check("elements inside one another", depth, self.limits.nesting);
        within.and_then(|()| self.limits.check_mesh(self.work, 0)).map_err(|error| blame(error.to_string()))?;
        let style: String = node.attribute("style").unwrap_or_default().replace(' ', "");
        if node.attribute("display") == Some("none") || style.split(';').any(|rule| rule == "display:none") {
            return Ok(());
        }
        let own: Transform = node
            .attribute("transform")
            .map_or(Ok(Transform::default()), str::parse)
            .map_err(|error| blame(format!("`transform`: {error}")))?;
        let map: Affine2 =
            outer * Affine2::from_cols_array(&[own.a, own.b, own.c, own.d, own.e, own.f].map(|part| part as f32));
        match node.tag_name().name() {
            "svg" | "g" | "a" | "switch" => node.children().try_for_each(|child| self.visit(child, map, depth + 1))?,
            "use" => {
                let used: Node = self.used_by(node).map_err(blame)?;
                let map: Affine2 = map * Affine2::from_translation(pair(node, ["x", "y"]).map_err(blame)?);
                let drawn: Vec<Node> = if used.has_tag_name("symbol") { used.children().collect() } else { vec![used] };
                drawn.into_iter().try_for_each(|own: Node| self.visit(own, map, depth + 1))?;
            }
            "text" => self.has_text = true,
            _ => {
                let [x, y, origin] = map.to_cols_array_2d().map(|[x, y]| Vec3::new(x, 0.0, y));
                let in_space = Affine3A::from_cols(x.into(), Vec3::Y.into(), y.into(), origin.into());
                let paths =
                    shape(node, self.limits).map_err(blame)?.into_iter().map(|own: Path| own.transformed(&in_space));
                for path in anticlockwise(paths.collect()) {
                    if !path.is_finite() {
                        return Err(blame("a coordinate is not a finite number".to_owned()));
                    }
                    self.work += path.points().len() as u64;
                    self.paths.extend((path.length() > 0.0).then_some(path));
                }
            }
        }
        Ok(())
    }
}

/// The outlines of one shape, all turned round if they are closed and run clockwise on the whole. Shapes that overlap
/// can then be merged.
fn anticlockwise(paths: Vec<Path>) -> Vec<Path> {
    let area = |path: &Path| {
        let at = |step: u8| path.at(path.length() * f32::from(step) / 64.0).position - path.at(0.0).position;
        (1..63).map(|step: u8| at(step).cross(at(step + 1)).y).sum::<f32>()
    };
    let is_turned: bool =
        paths.iter().all(|own| own.is_closed() && own.is_finite()) && paths.iter().map(area).sum::<f32>() < 0.0;
    if is_turned { paths.iter().map(Path::reversed).collect() } else { paths }
}

/// Two lengths of an element, in user units. One that is missing is 0.
fn pair(node: Node, names: [&str; 2]) -> Result<Vec2, String> {
    let length = |name: &str| {
        let Length { number, unit } =
            node.attribute(name).unwrap_or("0").parse().map_err(|error| format!("`{name}`: {error}"))?;
        let inch: f64 = match unit {
            LengthUnit::None | LengthUnit::Px => 96.0,
            LengthUnit::In => 1.0,
            LengthUnit::Cm => 2.54,
            LengthUnit::Mm => 25.4,
            LengthUnit::Pt => 72.0,
            LengthUnit::Pc => 6.0,
            // Such a shape is nearly always the page's background.
            LengthUnit::Percent => return Ok(0.0),
            LengthUnit::Em | LengthUnit::Ex => return Err(format!("`{name}` depends on a font; give it in pixels")),
        };
        Ok((number * 96.0 / inch) as f32)
    };
    Ok(Vec2::new(length(names[0])?, length(names[1])?))
}

fn flat(x: f64, y: f64) -> Vec3 {
    Vec3::new(x as f32, 0.0, y as f32)
}

fn shape(node: Node, limits: &Limits) -> Result<Vec<Path>, String> {
    let lifted = |point: Vec2| Vec3::new(point.x, 0.0, point.y);
    let placed = |path: Path, center: Vec2, scale: Vec2| {
        path.transformed(&(Affine3A::from_translation(lifted(center)) * Affine3A::from_scale(lifted(scale) + Vec3::Y)))
    };
    // A radius that is missing is the other one.
    let radii = || {
        pair(node, ["rx", "ry"])
            .map(|own: Vec2| Vec2::select(own.cmpgt(Vec2::ZERO), own, Vec2::splat(own.max_element())))
    };
    Ok(vec![match node.tag_name().name() {
        "path" => return subpaths(node.attribute("d").unwrap_or_default()),
        "line" => Path::polyline(&[pair(node, ["x1", "y1"])?, pair(node, ["x2", "y2"])?].map(lifted), false),
        name @ ("polyline" | "polygon") => {
            let points = svgtypes::PointsParser::from(node.attribute("points").unwrap_or_default());
            Path::polyline(&Vec::from_iter(points.map(|(x, y)| flat(x, y))), name == "polygon")
        }
        name @ ("circle" | "ellipse") => {
            let circle: Path = path::helix([1.0; 2], 0.0, 0.0, -1.0, limits).map_err(|error| error.to_string())?;
            placed(circle, pair(node, ["cx", "cy"])?, if name == "circle" { pair(node, ["r", "r"])? } else { radii()? })
        }
        "rect" => {
            let half: Vec2 = pair(node, ["width", "height"])? / 2.0;
            let radii: Vec2 = radii()?.min(half);
            let (unit, rounding) = if radii.min_element() > 0.0 { (radii, 1.0) } else { (Vec2::ONE, 0.0) };
            let corners = [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].map(|own| Vec2::from(own) * half / unit);
            placed(path::polygon(corners.into_iter(), rounding), pair(node, ["x", "y"])? + half, unit)
        }
        _ => return Ok(Vec::new()),
    }])
}

fn subpaths(data: &str) -> Result<Vec<Path>, String> {
    let (mut paths, mut knots): (Vec<Path>, Vec<Knot>) = (Vec::new(), Vec::new());
    let mut finish = |knots: &mut Vec<Knot>, is_closed: bool| {
        paths.extend((knots.len() > 1).then(|| Path::new(knots.clone(), is_closed, &Attributes::default())));
        knots.clear();
    };
    for segment in SimplifyingPathParser::from(data) {
        let from: Vec3 = knots.last().map_or(Vec3::ZERO, |last: &Knot| last.point);
        let (after, before, point) = match segment.map_err(|error| format!("`d`: {error}"))? {
            SimplePathSegment::ClosePath => {
                finish(&mut knots, true);
                continue;
            }
            SimplePathSegment::MoveTo { x, y } => {
                finish(&mut knots, false);
                (from, flat(x, y), flat(x, y))
            }
            SimplePathSegment::LineTo { x, y } => (from, flat(x, y), flat(x, y)),
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => (flat(x1, y1), flat(x2, y2), flat(x, y)),
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                (from.lerp(flat(x1, y1), 2.0 / 3.0), flat(x, y).lerp(flat(x1, y1), 2.0 / 3.0), flat(x, y))
            }
        };
        knots.last_mut().into_iter().for_each(|last: &mut Knot| last.after = after - from);
        knots.push(Knot { point, before: before - point, after: Vec3::ZERO });
    }
    finish(&mut knots, false);
    Ok(paths)
}
