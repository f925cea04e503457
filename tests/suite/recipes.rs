//! Every recipe of the manual can be pasted as it stands.

use kiln_testing::*;

#[test]
#[cfg(feature = "kit")]
fn each_recipe_gives_a_valid_model_with_no_warning() {
    let page = std::fs::read_to_string(project().join("docs/recipes.md")).unwrap();
    let recipes = Vec::from_iter(page.split("```ron\n").skip(1).map(|rest| rest.split("```").next().unwrap()));
    assert!(recipes.len() > 10);
    let mut game = Game::new();
    for recipe in recipes {
        let chains = match (recipe.starts_with('"'), recipe.contains("Output()")) {
            (true, true) => recipe.to_owned(),
            (true, false) => {
                format!(r#"{recipe} "a": [Grid(), ApplyMaterial(inputs: {{ "material": "floor" }}), Output()]"#)
            }
            (false, _) => format!(r#""tree": [Cone()], "a": [Torus(), {recipe} Output()]"#),
        };
        assert_eq!(game.warnings(&chains), [""; 0], "{recipe}");
        let entity = game.spawn_chains(&chains);
        let mesh = game.geometry(entity).realized(&Default::default()).unwrap().mesh;
        assert!(mesh.validate().is_ok() && mesh.area() > 0.1, "{recipe}");
        game.world().despawn(entity);
    }
}
