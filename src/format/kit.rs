//! The assets of the kit, which are part of the library.

macro_rules! kit {
    ($($name:literal)+) => { [$(($name, include_str!(concat!("../../assets/kit/", $name, ".kiln.ron")))),+] };
}

/// The name and the text of each.
pub(crate) const ASSETS: [(&str, &str); 12] =
    kit!("bridge" "cliff" "crate" "fence" "house" "road" "rope" "stairs" "terrain" "tree" "vase" "wall");
