//! A picture of meshes from the front, drawn without a GPU.

use bevy_color::ColorToComponents;
use bevy_math::{IVec2, UVec2, Vec2, Vec3, Vec4};
use kiln_core::base::math;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::texture::{Bitmap, Encoding, Shading, Surface, Transparency};

/// The samples along each side of a pixel.
const SAMPLES: u32 = 2;
/// The empty border, as a share of the longer side.
const MARGIN: f32 = 0.02;
const TO_LIGHT: Vec3 = Vec3::new(-0.42, 0.74, 0.525);

struct Canvas {
    size: UVec2,
    /// The point at the top left, and the samples in a unit of length.
    corner: Vec2,
    scale: f32,
    /// The linear colour of each sample, multiplied by its alpha, and its Z.
    samples: Vec<(Vec4, f32)>,
}

/// The meshes as seen along -Z, on a clear ground, with `pixels` along the longer side. Instances are left out.
pub fn draw(parts: &[&Geometry], pixels: u32) -> Bitmap {
    let (low, high) = math::bounds(parts.iter().flat_map(|part| part.mesh.positions()).copied()).unwrap_or_default();
    let longer: f32 = (high - low).truncate().max_element().max(1e-20);
    let extent: Vec2 = (high - low).truncate() / longer + 2.0 * MARGIN;
    let size: UVec2 =
        (extent / (1.0 + 2.0 * MARGIN) * pixels as f32).round().as_uvec2().clamp(UVec2::ONE, UVec2::splat(pixels));
    let mut canvas = Canvas {
        size: size * SAMPLES,
        corner: Vec2::new(low.x - MARGIN * longer, high.y + MARGIN * longer),
        scale: (pixels * SAMPLES) as f32 / (longer * (1.0 + 2.0 * MARGIN)),
        samples: vec![(Vec4::ZERO, f32::NEG_INFINITY); (size * SAMPLES).element_product() as usize],
    };
    for blended in [false, true] {
        parts.iter().for_each(|part| canvas.add(part, blended));
    }
    Bitmap::from_fn(size, Encoding::Srgb, |x: u32, y: u32| {
        let index = |sample: u32| (y * SAMPLES + sample / SAMPLES) * canvas.size.x + x * SAMPLES + sample % SAMPLES;
        let sum: Vec4 = (0..SAMPLES * SAMPLES).map(|sample: u32| canvas.samples[index(sample) as usize].0).sum();
        (sum.truncate() / sum.w.max(1e-6)).extend(sum.w / (SAMPLES * SAMPLES) as f32)
    })
}

impl Canvas {
    /// Draws the faces that are `blended`, or else the others.
    fn add(&mut self, geometry: &Geometry, blended: bool) {
        let (mesh, plain): (&PolyMesh, Surface) = (&geometry.mesh, Surface::default());
        let normals: Vec<Vec3> = mesh.corner_normals();
        for corners in mesh.triangles().into_iter().map(|corners: [u32; 3]| corners.map(|corner| corner as usize)) {
            let surface: &Surface =
                geometry.material(mesh.material_slots()[mesh.topology().face(corners[0])]).map_or(&plain, |own| own);
            if (surface.transparency == Transparency::Blend) != blended {
                continue;
            }
            self.fill(corners.map(|corner| mesh.corner_position(corner)), surface, |shares: Vec3| {
                let mut color: Vec4 =
                    surface.color.to_vec4() * mesh.colors(0).map_or(Vec4::ONE, |all| mix(all, corners, shares));
                if let Some(map) = &surface.color_map
                    && let Some(uvs) = mesh.uvs(map.sampling().placement.channel as usize)
                {
                    color *= map.sample(map.sampling().placement.apply(mix(uvs, corners, shares)));
                }
                lit(surface, color.truncate(), mix(&normals, corners, shares).normalize_or_zero()).extend(color.w)
            });
        }
    }

    /// Colours the samples of a triangle that nothing hides, from the shares of its corners.
    fn fill(&mut self, corners: [Vec3; 3], surface: &Surface, color: impl Fn(Vec3) -> Vec4) {
        let [a, b, c] =
            corners.map(|at: Vec3| Vec2::new(at.x - self.corner.x, self.corner.y - at.y) * self.scale - 0.5);
        let area: f32 = (b - a).perp_dot(c - a);
        if area == 0.0 || (area > 0.0 && !surface.double_sided) {
            return;
        }
        let (low, high) = (
            a.min(b).min(c).ceil().as_ivec2().max(IVec2::ZERO),
            a.max(b).max(c).as_ivec2().min(self.size.as_ivec2() - 1),
        );
        for point in (low.y..=high.y).flat_map(|y: i32| (low.x..=high.x).map(move |x: i32| IVec2::new(x, y))) {
            let [a, b, c] = [a, b, c].map(|corner: Vec2| corner - point.as_vec2());
            let shares: Vec3 = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
            let (behind, depth) = &mut self.samples[(point.y as u32 * self.size.x + point.x as u32) as usize];
            let z: f32 = shares.dot(Vec3::from_array(corners.map(|corner: Vec3| corner.z)));
            if shares.min_element() >= 0.0 && z >= *depth {
                let own: Vec4 = color(shares);
                match surface.transparency {
                    Transparency::Blend => *behind = behind.lerp(own.with_w(1.0), own.w),
                    Transparency::Cutout if own.w < surface.cutoff => {}
                    _ => (*behind, *depth) = (own.with_w(1.0), z),
                }
            }
        }
    }
}

fn mix<T: Copy + std::ops::Mul<f32, Output = T> + std::iter::Sum>(
    values: &[T],
    corners: [usize; 3],
    shares: Vec3,
) -> T {
    corners.into_iter().zip(shares.to_array()).map(|(corner, share)| values[corner] * share).sum()
}

/// A colour under a sun at the top left and a sky.
fn lit(surface: &Surface, color: Vec3, normal: Vec3) -> Vec3 {
    let facing: f32 = normal.dot(TO_LIGHT);
    let light: Vec3 = match surface.shading.on_any_mesh() {
        _ if surface.unlit => color,
        Shading::Cloud { wrap, shade, .. } => {
            shade.to_vec3().lerp(Vec3::ONE, ((facing + wrap) / (1.0 + wrap)).max(0.0) * color.max_element())
                * (0.6 + 0.4 * color)
        }
        _ => color * (0.75 * facing.max(0.0) + 0.22 + 0.08 * normal.y),
    };
    light + surface.emissive.to_vec3() * f32::from(surface.emissive_map.is_none())
}
