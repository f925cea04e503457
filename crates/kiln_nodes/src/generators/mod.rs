//! Nodes that make a mesh.

mod circle;
mod cone;
mod cube;
mod cylinder;
mod grid;
mod heightfield;
mod import;
mod platonic;
mod polygon;
mod sphere;
mod superellipsoid;
mod terrain;
mod torus;

built_in! {
    circle::Circle,
    cone::Cone,
    cube::Cube,
    cylinder::Cylinder,
    grid::Grid,
    heightfield::Heightfield,
    import::Import,
    platonic::Platonic,
    polygon::Polygon,
    sphere::Sphere,
    superellipsoid::Superellipsoid,
    terrain::Terrain,
    torus::Torus,
}
