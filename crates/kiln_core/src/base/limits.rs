//! Upper bounds that keep any input from exhausting memory or time.

use super::NodeError;

/// Upper bounds on the work that one file or node may ask for.
///
/// Work past a bound is refused with [`NodeError::TooLarge`] before its memory is allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limits {
    /// Bytes in one imported mesh or image file.
    pub file_bytes: u64,
    /// Bytes in one graph file.
    pub graph_bytes: u64,
    /// Brackets inside one another in a graph file.
    pub nesting: u64,
    /// Nodes in one graph. Together with all its subgraphs, it may have sixteen times as many.
    pub nodes: u64,
    /// Graphs and loops inside one another.
    pub subgraph_depth: u64,
    /// Vertices in one mesh, or points in one cloud's tessellation.
    ///
    /// A mesh may have six times as many face corners, as a closed mesh of triangles does.
    pub vertices: u64,
    /// Pixels along one side of a texture.
    pub texture_size: u64,
    /// Instances placed by one node, and the points or paths that it copies.
    pub instances: u64,
    /// Steps in one cloud's growth.
    pub cloud_steps: u64,
    /// Rounds of one loop, times those of the loops around it.
    pub loop_rounds: u64,
    /// Bytes of results that the nodes of one loop make, over all its rounds. Each node counts for 8,000 at least.
    pub loop_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_bytes: 256 << 20,
            graph_bytes: 4 << 20,
            nesting: 128,
            nodes: 4096,
            subgraph_depth: 32,
            vertices: 4_000_000,
            texture_size: 8192,
            instances: 500_000,
            cloud_steps: 100_000,
            loop_rounds: 100_000,
            loop_bytes: 8 << 30,
        }
    }
}

impl Limits {
    /// Refuses a mesh of this many vertices and face corners if it is too large.
    pub fn check_mesh(&self, vertices: u64, corners: u64) -> Result<(), NodeError> {
        // Meshes index their elements with `u32`, whatever the limit says.
        let limit: u64 = self.vertices.min(u64::from(u32::MAX) / 8);
        Self::check("vertices", vertices, limit)?;
        Self::check("face corners", corners, limit * 6)
    }

    /// Refuses a texture of this size if it is too large.
    pub fn check_texture(&self, width: u32, height: u32) -> Result<(), NodeError> {
        Self::check("pixels along a side", width.max(height).into(), self.texture_size)
    }

    #[doc(hidden)]
    pub fn check(what: &'static str, wanted: u64, limit: u64) -> Result<(), NodeError> {
        if wanted > limit {
            return Err(NodeError::TooLarge { what, wanted, limit });
        }
        Ok(())
    }
}
