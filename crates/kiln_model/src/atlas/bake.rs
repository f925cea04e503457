//! Images that make a coarse mesh look like a detailed one.

use bevy_color::{ColorToComponents, LinearRgba};
use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::{Job, Limits, NodeError, math};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Foot, PolyMesh, blend};
use kiln_core::texture::{Bitmap, Encoding, Pattern, Surface, Texture, TexturePoint};
use kiln_core::varying::{Driven, SurfacePoint, SurfaceReader, Varying};

use super::baker::{Baker, Sight};
use crate::measure;

/// What baking does. The `Bake` node describes each field.
pub struct BakeOptions {
    pub resolution: u32,
    pub reach: f32,
    pub color: Driven<Vec4>,
}

fn colors(color: &Driven<Vec4>, reader: &SurfaceReader, sights: &[Sight]) -> Result<Varying<Vec4>, NodeError> {
    let points =
        sights.iter().map(|own| SurfacePoint { corners: own.foot.corners, barycentric: own.foot.shares, id: 0 });
    color.on(&reader.at(&points.collect::<Vec<SurfacePoint>>()))
}

/// An image of an expression on the detailed mesh, times a texture as it lies there.
pub fn bake_texture(
    mesh: &PolyMesh,
    detailed: &PolyMesh,
    texture: Option<&Texture>,
    encoding: Encoding,
    options: &BakeOptions,
    job: &Job,
) -> Result<Bitmap, NodeError> {
    let (baker, reader) = (Baker::new(mesh, detailed, options.reach, job)?, SurfaceReader::new(detailed));
    let pattern = |&Sight { foot, .. }: &Sight| {
        let uv: Vec2 = detailed.uvs(0).map_or(Vec2::ZERO, |all: &[Vec2]| blend(all, foot.terms()));
        texture.map_or(Vec4::ONE, |own: &Texture| own.sample(TexturePoint::new(uv, foot.position)))
    };
    let [bitmap] = baker.render(options.resolution, [encoding], |sights: &[Sight]| {
        let tints: Varying<Vec4> = colors(&options.color, &reader, sights)?;
        Ok(sights.iter().enumerate().map(|(index, own)| [tints.at(index) * pattern(own)]).collect())
    })?;
    Ok(bitmap)
}

/// One material with maps of all that the detailed mesh's materials, colours and normals show.
///
/// `occlusion` is the distance within which the mesh shades itself, and the number of rays.
pub fn bake_material(
    mesh: &PolyMesh,
    detailed: &Geometry,
    occlusion: (f32, u32),
    options: &BakeOptions,
    job: &Job,
) -> Result<Surface, NodeError> {
    let (side, rays): (u32, u32) = (options.resolution.div_ceil(2), if occlusion.0 > 0.0 { occlusion.1 } else { 0 });
    Limits::check("rays", u64::from(side).pow(2).saturating_mul(rays.into()), measure::MOST_RAYS)?;
    let (baker, reader) = (Baker::new(mesh, &detailed.mesh, options.reach, job)?, SurfaceReader::new(&detailed.mesh));
    let look = Look { geometry: detailed, normals: detailed.mesh.corner_normals(), plain: Surface::default() };
    let mut slots: Vec<u32> = detailed.mesh.material_slots().to_vec();
    slots.sort_unstable();
    slots.dedup();
    let used: Vec<&Surface> = slots.into_iter().map(|slot: u32| look.material(slot)).collect();
    let glow: f32 = used.iter().map(|own| own.emissive.to_vec3().max_element()).fold(0.0, f32::max);

    let encodings: [Encoding; 4] = [Encoding::Srgb, Encoding::Linear, Encoding::Linear, Encoding::Srgb];
    let [color, normal, finish, emissive] = baker.render(options.resolution, encodings, |sights: &[Sight]| {
        let tints: Varying<Vec4> = colors(&options.color, &reader, sights)?;
        Ok(sights.iter().enumerate().map(|(index, own)| look.at(own, tints.at(index), glow)).collect())
    })?;
    let first: &Surface = used[0];
    let is_even = |own: &&Surface| {
        (own.metallic, own.roughness) == (first.metallic, first.roughness) && own.metallic_roughness_map.is_none()
    };
    let is_even: bool = used.iter().all(is_even);
    let has_occlusion: bool = occlusion.0 > 0.0 || used.iter().any(|own| own.occlusion_map.is_some());
    Ok(Surface {
        color: LinearRgba::WHITE,
        color_map: Some(color),
        normal_map: Some(normal),
        metallic: if is_even { first.metallic } else { 1.0 },
        roughness: if is_even { first.roughness } else { 1.0 },
        metallic_roughness_map: (!is_even).then_some(finish),
        emissive: LinearRgba::rgb(glow, glow, glow),
        emissive_map: (glow > 0.0).then_some(emissive),
        occlusion_map: has_occlusion.then(|| look.occlusion(&baker, occlusion.0, rays, side)).transpose()?,
        normal_strength: 1.0,
        data_map: None,
        occlusion_strength: 1.0,
        transparency: used
            .iter()
            .map(|own| own.transparency)
            .find(|&own| own != Default::default())
            .unwrap_or_default(),
        double_sided: used.iter().any(|own| own.double_sided),
        ..first.clone()
    })
}

/// How the detailed mesh looks.
struct Look<'a> {
    geometry: &'a Geometry,
    normals: Vec<Vec3>,
    plain: Surface,
}

impl Look<'_> {
    fn material(&self, slot: u32) -> &Surface {
        self.geometry.material(slot).map_or(&self.plain, |own| own)
    }

    fn material_at(&self, foot: &Foot) -> &Surface {
        let mesh: &PolyMesh = &self.geometry.mesh;
        self.material(mesh.material_slots()[mesh.topology().face(foot.corners[0] as usize)])
    }

    /// The value of a map, which is white if there is none.
    fn read(&self, map: &Option<Bitmap>, foot: &Foot) -> Vec4 {
        let uvs = |map: &Bitmap| self.geometry.mesh.uvs(map.sampling().placement.channel as usize);
        let uv = |map: &Bitmap| uvs(map).map_or(Vec2::ZERO, |all: &[Vec2]| blend(all, foot.terms()));
        map.as_ref().map_or(Vec4::ONE, |map: &Bitmap| Pattern::sample(map, uv(map).into()))
    }

    /// The colour, the normal, the roughness with the metalness, and the light as a share of `glow`.
    fn at(&self, Sight { to_tangents, foot }: &Sight, tint: Vec4, glow: f32) -> [Vec4; 4] {
        let own: &Surface = self.material_at(foot);
        let painted: Vec4 = self.geometry.mesh.colors(0).map_or(Vec4::ONE, |all: &[Vec4]| blend(all, foot.terms()));
        [
            tint * painted * own.color.to_vec4() * self.read(&own.color_map, foot),
            ((*to_tangents * self.normal(foot, own)).normalize_or(Vec3::Z) / 2.0 + 0.5).extend(1.0),
            Vec4::new(1.0, own.roughness, own.metallic, 1.0) * self.read(&own.metallic_roughness_map, foot),
            (own.emissive.to_vec4() * self.read(&own.emissive_map, foot) / glow.max(f32::MIN_POSITIVE)).with_w(1.0),
        ]
    }

    /// The shading normal, bent by the material's own normal map.
    fn normal(&self, foot: &Foot, material: &Surface) -> Vec3 {
        let (mesh, normal): (&PolyMesh, Vec3) =
            (&self.geometry.mesh, blend(&self.normals, foot.terms()).normalize_or_zero());
        let placement = material.normal_placement();
        let Some(uvs) = mesh.uvs(placement.channel as usize).filter(|_| material.normal_map.is_some()) else {
            return normal;
        };
        let [a, b, c] = foot
            .corners
            .map(|corner: u32| (mesh.corner_position(corner as usize), placement.apply(uvs[corner as usize])));
        let (s, t) = (b.1 - a.1, c.1 - a.1);
        let right: Vec3 = (((b.0 - a.0) * t.y - (c.0 - a.0) * s.y) * s.perp_dot(t).signum())
            .reject_from_normalized(normal)
            .normalize_or_zero();
        let bent: Vec3 = 2.0 * self.read(&material.normal_map, foot).truncate() - 1.0;
        // Green points up the image, against V.
        (right * bent.x - normal.cross(right) * (bent.y * s.perp_dot(t).signum())) * material.normal_strength
            + normal * bent.z
    }

    fn occlusion(&self, baker: &Baker, distance: f32, rays: u32, side: u32) -> Result<Bitmap, NodeError> {
        let (mesh, directions): (&PolyMesh, Vec<Vec3>) = (&self.geometry.mesh, measure::hemisphere(rays));
        let gap: f32 = 10.0 * measure::clearance(mesh);
        let open = |(index, Sight { foot, .. }): (usize, &Sight)| {
            let (flat, normal) =
                (mesh.face_normal(mesh.topology().face(foot.corners[0] as usize)), blend(&self.normals, foot.terms()));
            // Neighbouring pixels turn their rays differently, which trades bands for a fine grain.
            let (turn, (right, ahead)) =
                (math::circle_point(index as f64 * 0.381_966), normal.normalize_or(Vec3::Y).any_orthonormal_pair());
            let is_hidden = |own: &&Vec3| {
                let Vec2 { x, y } = turn.rotate(own.truncate());
                let ray: Vec3 = (right * x + ahead * y + normal * own.z).normalize_or(flat);
                ray.dot(flat) > 0.05 && baker.search.is_blocked(foot.position + flat * gap, ray, distance)
            };
            let (hidden, own) =
                (directions.iter().filter(is_hidden).count() as f32 / rays.max(1) as f32, self.material_at(foot));
            let given: f32 = 1.0 + own.occlusion_strength * (self.read(&own.occlusion_map, foot).x - 1.0);
            [Vec3::splat((1.0 - hidden) * given).extend(1.0)]
        };
        baker
            .render(side, [Encoding::Linear], |sights: &[Sight]| Ok(sights.iter().enumerate().map(open).collect()))
            .map(|[own]| own)
    }
}
