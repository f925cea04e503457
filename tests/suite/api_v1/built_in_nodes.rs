//! Each built-in node: its output, ports, fields, setters and defaults.

use std::sync::Arc;

use bevy::ecs::component::Mutable;
use bevy::prelude::*;
use bevy_kiln::cloud::{BulgeProfile, CloudView, FlatCloud, Interval, LengthLimit, Meeting, Steering, Stroke};
use bevy_kiln::modify::{LatticeMove, Projection, Subdivision};
use bevy_kiln::patches::{PatchSet, Side};
use bevy_kiln::retile::Attachment;
use bevy_kiln::select::{Element, Falloff, Operation, Region};
use bevy_kiln::shapes::PlatonicSolid;
use bevy_kiln::texture::{BlendMode, NoiseKind, Space, Surface, Texture, Transparency};
use bevy_kiln::{Animated, Arguments, Arithmetic, Geometry, KilnNode, NodeOutput, Port, Pose, Product, Source, nodes};

/// A node has this output, these fields and defaults, and its type's name in files.
macro_rules! node {
    ($name:ident $(-> $output:ty)? { $($fields:tt)* }) => {
        declared!(nodes::$name { $($fields)* });
        implements!(nodes::$name: Component<Mutability = Mutable> + KilnNode$(<Output = $output>)?);
        assert_eq!(<nodes::$name as KilnNode>::NAME, stringify!($name));
    };
}

// The output of these two has no public name.
implements!(nodes::Input, nodes::Subgraph: KilnNode<Output: NodeOutput<Value = Geometry>>);

/// A node's ports begin with these. Later ones may follow.
#[track_caller]
fn ports<T: KilnNode>(released: &[Port]) {
    assert!(T::INPUTS.starts_with(released), "{} has {:?}", T::NAME, T::INPUTS);
}

#[test]
fn the_generators_keep_their_names_defaults_and_ports() {
    node!(Circle -> Geometry { radius: f32 = 1.0, hole: f32 = 0.0, radial: u32 = 32, rings: u32 = 1 });
    node!(Cone -> Geometry {
        radius: f32 = 1.0,
        height: f32 = 1.0,
        top: f32 = 0.0,
        radial: u32 = 32,
        lateral: u32 = 4,
        rings: u32 = 1,
    });
    node!(Cube -> Geometry { size: Vec3 = Vec3::ONE, segments: UVec3 = UVec3::ONE });
    node!(Cylinder -> Geometry {
        radius: f32 = 1.0,
        height: f32 = 1.0,
        hole: f32 = 0.0,
        radial: u32 = 32,
        lateral: u32 = 1,
        rings: u32 = 1,
    });
    node!(Grid -> Geometry { size: Vec2 = Vec2::ONE, segments: UVec2 = UVec2::splat(8) });
    node!(Heightfield -> Geometry { size: Vec2 = Vec2::ONE, height: f32 = 0.25, segments: UVec2 = UVec2::splat(64) });
    node!(Import -> Geometry { source: Source = Source::default() });
    node!(Platonic -> Geometry { solid: PlatonicSolid = PlatonicSolid::Icosahedron, radius: f32 = 1.0 });
    node!(Polygon -> Geometry {
        points: Vec<Vec2> = vec![Vec2::new(0.0, -1.0), Vec2::new(-1.0, 1.0), Vec2::new(1.0, 1.0)],
    });
    node!(Sphere -> Geometry { radius: f32 = 1.0, radial: u32 = 32, lateral: u32 = 16 });
    node!(Superellipsoid -> Geometry {
        size: Vec3 = Vec3::splat(2.0),
        exponents: Vec2 = Vec2::splat(0.5),
        radial: u32 = 48,
        lateral: u32 = 24,
    });
    node!(Torus -> Geometry {
        radius: f32 = 1.0,
        tube: f32 = 0.25,
        exponents: Vec2 = Vec2::ONE,
        radial: u32 = 48,
        lateral: u32 = 16,
    });

    ports::<nodes::Heightfield>(&[Port::required::<Texture>("texture")]);
}

#[test]
fn the_selection_nodes_keep_their_names_defaults_and_ports() {
    node!(GrowSelection -> Geometry { rings: u32 = 1, distance: f32 = 0.0 });
    node!(InvertSelection -> Geometry { element: Element = Element::Face });
    node!(Select -> Geometry {
        volumes: Vec<Region> = Vec::new(),
        falloff: f32 = 0.0,
        curve: Falloff = Falloff::Linear,
        element: Element = Element::Vertex,
        ideal: bool = false,
        tolerance: f32 = 0.001,
        extend: bool = false,
    });
    node!(SelectAll -> Geometry {});
    node!(SelectByNormal -> Geometry { direction: Vec3 = Vec3::Y, angle: f32 = 45.0, op: Operation = Operation::Set });
    node!(SelectByTexture -> Geometry {
        threshold: f32 = 0.5,
        softness: f32 = 0.0,
        element: Element = Element::Vertex,
        channel: u32 = 0,
        op: Operation = Operation::Set,
    });
    node!(SelectNone -> Geometry {});
    node!(ShrinkSelection -> Geometry { rings: u32 = 1, distance: f32 = 0.0 });

    ports::<nodes::GrowSelection>(&[Port::MESH]);
    ports::<nodes::InvertSelection>(&[Port::MESH]);
    ports::<nodes::Select>(&[Port::MESH, Port::many::<Geometry>("solids")]);
    ports::<nodes::SelectAll>(&[Port::MESH]);
    ports::<nodes::SelectByNormal>(&[Port::MESH]);
    ports::<nodes::SelectByTexture>(&[Port::MESH, Port::required::<Texture>("texture")]);
    ports::<nodes::SelectNone>(&[Port::MESH]);
    ports::<nodes::ShrinkSelection>(&[Port::MESH]);
}

#[test]
fn the_modifiers_keep_their_names_defaults_and_ports() {
    node!(Bend -> Geometry {
        angle: f32 = 0.0,
        start: Vec3 = Vec3::ZERO,
        length: f32 = 1.0,
        along: Vec3 = Vec3::Y,
        toward: Vec3 = Vec3::X,
    });
    node!(Copy -> Geometry { count: u32 = 1 });
    node!(Delete -> Geometry {});
    node!(Detach -> Geometry {});
    node!(Displace -> Geometry { strength: f32 = 0.1, midlevel: f32 = 0.5, channel: u32 = 0 });
    node!(Expand -> Geometry { distance: f32 = 0.1 });
    node!(Extrude -> Geometry { steps: u32 = 1, distance: f32 = 0.0, smooth: bool = false });
    node!(ExtrudeFaces -> Geometry { steps: u32 = 1, offset: f32 = 0.0, inset: f32 = 0.0, smooth: bool = false });
    node!(FlipNormals -> Geometry {});
    node!(Lattice -> Geometry {
        points: UVec3 = UVec3::splat(3),
        moves: Vec<LatticeMove> = Vec::new(),
        fit: bool = true,
        center: Vec3 = Vec3::ZERO,
        size: Vec3 = Vec3::ONE,
        rotation: Vec3 = Vec3::ZERO,
    });
    node!(MergeVertices -> Geometry { distance: f32 = 0.0001 });
    node!(Mirror -> Geometry { normal: Vec3 = Vec3::X, center: Vec3 = Vec3::ZERO, weld: f32 = 0.0001 });
    node!(PlugHoles -> Geometry {});
    node!(Rotate -> Geometry {
        angle: f32 = 0.0,
        axis: Vec3 = Vec3::Y,
        center: Vec3 = Vec3::ZERO,
        relative: bool = false,
    });
    node!(Scale -> Geometry { factor: Vec3 = Vec3::ONE, center: Vec3 = Vec3::ZERO, relative: bool = false });
    node!(Scatter -> Geometry {
        count: u32 = 100,
        spacing: f32 = 0.0,
        scale: Vec2 = Vec2::ONE,
        spin: f32 = 360.0,
        tilt: f32 = 0.0,
        align: f32 = 1.0,
        keep_surface: bool = true,
        seed: u32 = 0,
    });
    node!(SmoothByAngle -> Geometry { angle: f32 = 30.0 });
    node!(SmoothGroup -> Geometry { group: u32 = 1 });
    node!(Stretch -> Geometry { center: Vec3 = Vec3::ZERO, size: Vec3 = Vec3::ONE, rotation: Vec3 = Vec3::ZERO });
    node!(Subdivide -> Geometry { scheme: Subdivision = Subdivision::Linear, levels: u32 = 1, creases: bool = false });
    node!(Transform -> Geometry {
        translation: Vec3 = Vec3::ZERO,
        rotation: Vec3 = Vec3::ZERO,
        scale: Vec3 = Vec3::ONE,
    });
    node!(Translate -> Geometry { offset: Vec3 = Vec3::ZERO });
    node!(Triangulate -> Geometry {});

    ports::<nodes::Bend>(&[Port::MESH]);
    ports::<nodes::Copy>(&[Port::MESH]);
    ports::<nodes::Delete>(&[Port::MESH]);
    ports::<nodes::Detach>(&[Port::MESH]);
    ports::<nodes::Displace>(&[Port::MESH, Port::required::<Texture>("texture")]);
    ports::<nodes::Expand>(&[Port::MESH]);
    ports::<nodes::Extrude>(&[Port::MESH]);
    ports::<nodes::ExtrudeFaces>(&[Port::MESH]);
    ports::<nodes::FlipNormals>(&[Port::MESH]);
    ports::<nodes::Lattice>(&[Port::MESH]);
    ports::<nodes::MergeVertices>(&[Port::MESH]);
    ports::<nodes::Mirror>(&[Port::MESH]);
    ports::<nodes::PlugHoles>(&[Port::MESH]);
    ports::<nodes::Rotate>(&[Port::MESH]);
    ports::<nodes::Scale>(&[Port::MESH]);
    ports::<nodes::Scatter>(&[
        Port::MESH,
        Port::required::<Geometry>("instance"),
        Port::optional::<Texture>("density"),
    ]);
    ports::<nodes::SmoothByAngle>(&[Port::MESH]);
    ports::<nodes::SmoothGroup>(&[Port::MESH]);
    ports::<nodes::Stretch>(&[Port::MESH]);
    ports::<nodes::Subdivide>(&[Port::MESH]);
    ports::<nodes::Transform>(&[Port::MESH]);
    ports::<nodes::Translate>(&[Port::MESH]);
    ports::<nodes::Triangulate>(&[Port::MESH]);
}

#[test]
fn the_mapping_nodes_keep_their_names_defaults_and_ports() {
    node!(ProjectUvs -> Geometry {
        projection: Projection = Projection::Planar,
        channel: u32 = 0,
        fit: bool = true,
        center: Vec3 = Vec3::ZERO,
        size: Vec3 = Vec3::ONE,
        rotation: Vec3 = Vec3::ZERO,
    });
    node!(VertexColor -> Geometry { color: Color = Color::WHITE, per_face: bool = false, channel: u32 = 0 });

    ports::<nodes::ProjectUvs>(&[Port::MESH]);
    ports::<nodes::VertexColor>(&[Port::MESH, Port::optional::<Texture>("texture")]);
}

#[test]
fn the_texture_nodes_keep_their_names_defaults_and_ports() {
    node!(Blend -> Texture { mode: BlendMode = BlendMode::Mix, amount: f32 = 1.0, color: Color = Color::WHITE });
    node!(Checker -> Texture {
        cells: Vec3 = Vec3::new(8.0, 8.0, 0.0),
        even: Color = Color::WHITE,
        odd: Color = Color::BLACK,
        space: Space = Space::Flat,
    });
    node!(Colorize -> Texture { palette: Vec<(f32, Color)> = vec![(0.0, Color::BLACK), (1.0, Color::WHITE)] });
    node!(Gradient -> Texture {
        from: Vec3 = Vec3::ZERO,
        to: Vec3 = Vec3::X,
        radial: bool = false,
        space: Space = Space::Flat,
    });
    node!(Image -> Texture { source: Source = Source::default(), linear: bool = false });
    node!(Noise -> Texture {
        kind: NoiseKind = NoiseKind::Fbm,
        seed: u32 = 0,
        space: Space = Space::Solid,
        frequency: f32 = 2.0,
        octaves: u32 = 4,
        lacunarity: f32 = 2.0,
        gain: f32 = 0.5,
        tileable: bool = false,
        offset: Vec3 = Vec3::ZERO,
    });
    node!(NormalMap -> Texture { depth: f32 = 0.02 });

    ports::<nodes::Blend>(&[
        Port::required::<Texture>("base"),
        Port::optional::<Texture>("layer"),
        Port::optional::<Texture>("mask"),
    ]);
    ports::<nodes::Colorize>(&[Port::required::<Texture>("texture")]);
    ports::<nodes::NormalMap>(&[Port::required::<Texture>("texture")]);
}

#[test]
fn the_material_nodes_keep_their_names_defaults_and_ports() {
    node!(ApplyMaterial -> Geometry {});
    node!(CloudMaterial -> Arc<Surface> {
        wrap: f32 = 0.6,
        rim: f32 = 0.35,
        shade: Color = Color::srgb_u8(0x8c, 0x9d, 0xc0),
    });
    node!(Material -> Arc<Surface> {
        color: Color = Color::WHITE,
        metallic: f32 = 0.0,
        roughness: f32 = 0.5,
        emissive: Color = Color::BLACK,
        glow: f32 = 1.0,
        transparency: Transparency = Transparency::Opaque,
        double_sided: bool = false,
        unlit: bool = false,
        resolution: UVec2 = UVec2::splat(512),
        label: String = String::new(),
    });
    node!(Outline -> Arc<Surface> { color: Color = Color::BLACK, width: f32 = 0.02 });
    node!(ShowSelection -> Geometry { whole: bool = true });
    node!(Toon -> Arc<Surface> { bands: u32 = 3, shadow: f32 = 0.3 });

    ports::<nodes::ApplyMaterial>(&[Port::MESH, Port::required::<Arc<Surface>>("material")]);
    ports::<nodes::CloudMaterial>(&[Port::optional::<Arc<Surface>>("material")]);
    ports::<nodes::Material>(&[
        Port::optional::<Texture>("color"),
        Port::optional::<Texture>("alpha"),
        Port::optional::<Texture>("normal"),
        Port::optional::<Texture>("metallic"),
        Port::optional::<Texture>("roughness"),
        Port::optional::<Texture>("emissive"),
        Port::optional::<Texture>("occlusion"),
    ]);
    ports::<nodes::Outline>(&[Port::optional::<Arc<Surface>>("material")]);
    ports::<nodes::ShowSelection>(&[Port::MESH]);
    ports::<nodes::Toon>(&[Port::optional::<Arc<Surface>>("material")]);
}

#[test]
fn the_tiling_nodes_keep_their_names_defaults_and_ports() {
    node!(Attach -> Attachment {});
    node!(Follow -> Geometry {});
    node!(MeshPatches -> Geometry {
        points: Vec<Vec2> = Vec::new(),
        side: Side = Side::Front,
        scale: f32 = 1.0,
        lift: f32 = 0.0,
        tilt: f32 = 0.0,
        keep_surface: bool = true,
        seed: u32 = 0,
    });
    node!(NumberedPatches -> PatchSet { edge_types: u32 = 1, variants: u32 = 1 });
    node!(PatchImage -> Texture {});
    node!(PatchStrip -> PatchSet {
        count: u32 = 4,
        edges: Vec<String> = Vec::new(),
        weights: Vec<f32> = Vec::new(),
        relief: f32 = 0.05,
    });
    node!(Patches -> PatchSet {
        edge_types: u32 = 1,
        variants: u32 = 1,
        resolution: u32 = 256,
        scale: f32 = 0.5,
        blend: f32 = 0.2,
        relief: f32 = 0.05,
        seed: u32 = 0,
    });
    node!(ProjectPatches -> Geometry {});
    node!(RandomVertexColors -> Geometry { seed: u32 = 0 });
    node!(Retile -> Animated<Geometry> {
        vertices: u32 = 2000,
        edge_length: Option<f32> = None,
        seed: u32 = 0,
        field_aligned: bool = false,
        keep_creases: bool = false,
        crease_angle: f32 = 40.0,
        rounds: u32 = 40,
        duration: f32 = 0.0,
    });
    node!(TilePatches -> Geometry { seed: u32 = 0 });

    ports::<nodes::Attach>(&[Port::MESH, Port::required::<Geometry>("surface")]);
    ports::<nodes::Follow>(&[
        Port::MESH,
        Port::required::<Attachment>("attachment"),
        Port::required::<Geometry>("surface"),
    ]);
    ports::<nodes::MeshPatches>(&[Port::MESH, Port::required::<Geometry>("patch")]);
    ports::<nodes::PatchImage>(&[Port::required::<PatchSet>("patches")]);
    ports::<nodes::PatchStrip>(&[Port::required::<Texture>("texture"), Port::optional::<Texture>("height")]);
    ports::<nodes::Patches>(&[Port::required::<Texture>("texture"), Port::optional::<Texture>("height")]);
    ports::<nodes::ProjectPatches>(&[Port::MESH, Port::required::<Geometry>("tiling")]);
    ports::<nodes::RandomVertexColors>(&[Port::MESH]);
    ports::<nodes::Retile>(&[Port::MESH]);
    ports::<nodes::TilePatches>(&[Port::MESH, Port::required::<PatchSet>("patches")]);
}

#[test]
fn the_cloud_nodes_keep_their_names_defaults_and_ports() {
    node!(Cloud -> FlatCloud {
        seed: u32 = 0,
        clusters: u32 = 9,
        spacing: f32 = 0.012,
        speed: Interval = Interval::new(0.8, 1.3),
        length_limits: Vec<LengthLimit> = [(0.0, 3.0), (0.5, 1.3), (0.82, 0.6), (0.97, 0.26)]
            .map(|(after, length)| LengthLimit::new(after, length))
            .into(),
        reach: Interval = Interval::new(1.0, 1.05),
        head_start: Interval = Interval::new(0.1, 0.62),
        root_width: f32 = 0.56,
        steering: Steering = Steering::default(),
        strokes: Vec<Stroke> = Vec::new(),
        profile: BulgeProfile = BulgeProfile::HalfEllipse,
        shortest_curve: f32 = 0.04,
        base_weight: f32 = 1.0,
        base_fade: f32 = 4.0,
        starts: Vec<Vec2> = vec![Vec2::ZERO],
        meeting: Meeting = Meeting::Merge,
        mask_size: Vec2 = Vec2::splat(4.0),
    });
    node!(Cloud3d -> Animated<Geometry> {
        seed: u32 = 0,
        clusters: u32 = 8,
        spacing: f32 = 0.045,
        speed: Interval = Interval::new(0.65, 1.3),
        length_limits: Vec<LengthLimit> = [(0.0, 9.0), (0.55, 1.6), (0.8, 0.85), (0.96, 0.36)]
            .map(|(after, length)| LengthLimit::new(after, length))
            .into(),
        reach: Interval = Interval::new(1.0, 1.05),
        head_start: Interval = Interval::new(0.0, 0.45),
        root_width: f32 = 0.8,
        steering: Steering = Steering::default(),
        strokes: Vec<Stroke> = Vec::new(),
        occlusion: f32 = 1.0,
    });
    node!(DrawCloud -> Animated<Geometry> {
        view: CloudView = CloudView::Curves,
        width: f32 = 1.0,
        height: f32 = 0.01,
    });
    node!(FillCloud -> Animated<Geometry> { rim: f32 = 0.0, layers: u32 = 1, depth: f32 = 0.5 });
    node!(ShadeCloud -> Texture {
        lit: Color = Color::WHITE,
        shadow: Color = Color::srgb_u8(0x80, 0x94, 0xba),
        light: Vec2 = Vec2::new(-0.4, 0.9),
        billows: u32 = 5,
        base: f32 = 0.4,
        resolution: u32 = 512,
        seed: u32 = 0,
    });

    ports::<nodes::Cloud>(&[Port::optional::<Texture>("mask")]);
    ports::<nodes::DrawCloud>(&[Port::required::<FlatCloud>("cloud")]);
    ports::<nodes::FillCloud>(&[Port::required::<FlatCloud>("cloud")]);
    ports::<nodes::ShadeCloud>(&[Port::required::<FlatCloud>("cloud")]);
}

#[test]
fn the_value_nodes_keep_their_names_defaults_and_ports() {
    node!(Color -> Color { value: Color = Color::WHITE });
    node!(Curve -> Vec<Vec2> { points: Vec<Vec2> = vec![Vec2::ZERO, Vec2::ONE] });
    node!(Integer -> f64 { value: i32 = 0 });
    node!(Math -> f64 { op: Arithmetic = Arithmetic::Add, a: f64 = 0.0, b: f64 = 0.0 });
    node!(Number -> f64 { value: f64 = 0.0 });
    node!(Palette -> Vec<(f32, Color)> { stops: Vec<(f32, Color)> = vec![(0.0, Color::BLACK), (1.0, Color::WHITE)] });
    node!(Placement -> Pose { value: Pose = Pose::default() });
    node!(Random -> f64 { min: f64 = 0.0, max: f64 = 1.0, whole: bool = false, seed: u32 = 0 });
    node!(SampleCurve -> f64 { at: f32 = 0.5 });
    node!(SamplePalette -> Color { at: f32 = 0.5 });
    node!(Switch -> Geometry { index: u32 = 0 });
    node!(SwitchMaterial -> Arc<Surface> { index: u32 = 0 });
    node!(Time -> Animated<f64> {});
    node!(Vector -> Vec3 { value: Vec3 = Vec3::ZERO });
    node!(VectorMath -> Vec3 { op: Arithmetic = Arithmetic::Add, a: Vec3 = Vec3::ZERO, b: Vec3 = Vec3::ZERO });

    ports::<nodes::SampleCurve>(&[Port::required::<Vec<Vec2>>("curve")]);
    ports::<nodes::SamplePalette>(&[Port::required::<Vec<(f32, Color)>>("palette")]);
    ports::<nodes::Switch>(&[Port::many::<Geometry>("meshes")]);
    ports::<nodes::SwitchMaterial>(&[Port::many::<Arc<Surface>>("materials")]);
}

#[test]
fn the_structure_nodes_keep_their_names_defaults_and_ports() {
    node!(Input { index: u32 = 0 });
    node!(Join -> Geometry {});
    node!(Output -> Product { transform: Pose = Pose::default() });
    node!(OutputImage -> Product { size: UVec2 = UVec2::splat(512), linear: bool = false });
    node!(OutputLines -> Product {});
    node!(Realize -> Geometry {});
    node!(Subgraph {
        source: Source = Source::default(),
        params: Arguments = Arguments::default(),
        output: String = String::new(),
    });

    ports::<nodes::Input>(&[Port::optional::<Geometry>("fallback")]);
    ports::<nodes::Join>(&[Port::many::<Geometry>("meshes")]);
    ports::<nodes::Output>(&[Port::MESH]);
    ports::<nodes::OutputImage>(&[Port::required::<Texture>("texture")]);
    ports::<nodes::OutputLines>(&[Port::MESH]);
    ports::<nodes::Realize>(&[Port::MESH]);
    ports::<nodes::Subgraph>(&[Port::many::<Geometry>("meshes")]);
}
