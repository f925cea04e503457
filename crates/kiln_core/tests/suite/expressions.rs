//! The language, against an evaluator that shares nothing with it.

use bevy::math::DVec3;
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{NodeError, nodes};
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A random expression: its text with no needless brackets, the rank of its last operator, and its value at a point.
struct Tree<T>(String, u8, Box<dyn Fn(DVec3) -> T>);

impl<T> Tree<T> {
    fn text(&self, least_rank: u8) -> String {
        if self.1 < least_rank { format!("({})", self.0) } else { self.0.clone() }
    }
}

type Binary = (&'static str, u8, fn(f64, f64) -> f64);

const BINARY: [Binary; 13] = [
    ("+", 3, |a, b| a + b),
    ("-", 3, |a, b| a - b),
    ("*", 4, |a, b| a * b),
    ("/", 4, |a, b| a / b),
    ("<", 2, |a, b| f64::from(a < b)),
    (">=", 2, |a, b| f64::from(a >= b)),
    ("&&", 1, |a, b| if a == 0.0 { a } else { b }),
    ("||", 0, |a, b| if a == 0.0 { b } else { a }),
    ("min", 9, f64::min),
    ("max", 9, f64::max),
    ("mod", 9, f64::rem_euclid),
    ("atan2", 9, f64::atan2),
    ("step", 9, |edge, x| f64::from(x >= edge)),
];

const UNARY: [(&str, fn(f64) -> f64); 11] = [
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
    ("fract", |x| x - x.floor()),
    ("exp", f64::exp),
    ("ln", f64::ln),
];

fn number(rng: &mut Xoshiro256PlusPlus, depth: u32) -> Tree<f64> {
    let choice = rng.random_range(0..if depth == 0 { 2 } else { 12 });
    let mut part = || number(rng, depth.saturating_sub(1));
    match choice {
        0 => {
            let value = f64::from(rng.random_range(1..40)) / 8.0;
            Tree(value.to_string(), 9, Box::new(move |_| value))
        }
        1 => {
            let axis = rng.random_range(0..3_u32) as usize;
            Tree(format!("P.{}", ["x", "y", "z"][axis]), 9, Box::new(move |at| at[axis]))
        }
        2..=6 => {
            let (a, b, (name, rank, rule)) = (part(), part(), BINARY[rng.random_range(0..13_u32) as usize]);
            let text = if rank == 9 {
                format!("{name}({}, {})", a.0, b.0)
            } else {
                format!("{} {name} {}", a.text(rank), b.text(rank + 1))
            };
            Tree(text, rank, Box::new(move |at| rule(a.2(at), b.2(at))))
        }
        7 => {
            let (a, (name, rule)) = (part(), UNARY[rng.random_range(0..11_u32) as usize]);
            Tree(format!("{name}({})", a.0), 9, Box::new(move |at| rule(a.2(at))))
        }
        8 => {
            let a = part();
            Tree(format!("-{}", a.text(5)), 5, Box::new(move |at| -a.2(at)))
        }
        9 => {
            let a = part();
            let ease = |t: f64| t * t * (3.0 - 2.0 * t);
            Tree(
                format!("smoothstep(2, -1, {})", a.0),
                9,
                Box::new(move |at| ease(((2.0 - a.2(at)) / 3.0).clamp(0.0, 1.0))),
            )
        }
        10 => {
            let (a, b) = (vector(rng, depth - 1), vector(rng, depth - 1));
            Tree(format!("dot({}, {})", a.0, b.0), 9, Box::new(move |at| a.2(at).dot(b.2(at))))
        }
        _ => {
            let (a, b) = (vector(rng, depth - 1), vector(rng, depth - 1));
            Tree(
                format!("distance({}.xz, {}.yx)", a.text(9), b.text(9)),
                9,
                Box::new(move |at| a.2(at).xz().distance(b.2(at).yx())),
            )
        }
    }
}

fn vector(rng: &mut Xoshiro256PlusPlus, depth: u32) -> Tree<DVec3> {
    if depth == 0 {
        return Tree("P".to_owned(), 9, Box::new(|at| at));
    }
    let (a, b, t) = (vector(rng, depth - 1), vector(rng, depth - 1), number(rng, depth - 1));
    match rng.random_range(0..6) {
        0 => Tree(format!("{} * {}", t.text(4), a.text(5)), 4, Box::new(move |at| t.2(at) * a.2(at))),
        1 => Tree(format!("{} - {}.zxy", a.text(3), b.text(9)), 3, Box::new(move |at| a.2(at) - b.2(at).zxy())),
        2 => Tree(format!("cross({}, {} + 1)", a.0, b.text(3)), 9, Box::new(move |at| a.2(at).cross(b.2(at) + 1.0))),
        3 => Tree(format!("normalize({})", a.0), 9, Box::new(move |at| a.2(at).normalize_or_zero())),
        4 => Tree(format!("mix({}, {}, {})", a.0, b.0, t.0), 9, Box::new(move |at| a.2(at).lerp(b.2(at), t.2(at)))),
        _ => Tree(
            format!("vec3({}, {}.xy)", t.0, a.text(9)),
            9,
            Box::new(move |at| DVec3::new(t.2(at), a.2(at).x, a.2(at).y)),
        ),
    }
}

/// What an expression comes to at each vertex of a small mesh, with `P` as its position or as `point`.
fn stored(game: &mut Game, expression: &str, point: Vec3) -> Result<(Vec<Vec3>, Vec<f32>), NodeError> {
    let steps = chain(nodes::Sphere::default().radial(16).lateral(10))
        .then(nodes::Transform::default().scale(Vec3::splat(2.3)).rotation(Vec3::new(17.0, 31.0, 47.0)))
        .then(nodes::StoreAttribute::default().bind("value", expression))
        .then(nodes::Output::default());
    let params =
        [Param::new("P", point), Param::new("list", [1, 2, 4, 8]), Param::new("kind", "B").options(["A", "B"])];
    let entity = game.spawn(params.into_iter().fold(Graph::from(steps), Graph::param));
    let result = match game.failed(entity) {
        true => Err(game.error(entity).cause),
        false => Ok(game.mesh(entity)),
    };
    game.world().despawn(entity);
    result.map(|mesh| (mesh.positions().to_vec(), mesh.attributes().values("value").unwrap_or_default().to_vec()))
}

#[test]
fn random_expressions_agree_with_a_direct_evaluation() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(15));
    let (mut compared, mut differed) = (0, 0);
    for _ in 0..400 {
        let (tree, point) = (number(&mut rng, 4), Vec3::new(rng.random(), rng.random(), rng.random()) * 4.0 - 2.0);
        let expected = tree.2(point.as_dvec3());
        if expected.abs() < 1e30 {
            let found = stored(&mut game, &tree.0, point).unwrap_or_else(|error| panic!("{}: {error}", tree.0)).1[0];
            // On a step, rounding decides the side, so the answer may be that of a point right beside.
            let beside =
                (0..24).map(|nudge| tree.2(point.as_dvec3() + DVec3::new(1e-15, -2e-15, 3e-15) * f64::from(nudge)));
            let mut errors = beside.map(|own| (f64::from(found) - own).abs() / (1.0 + own.abs()));
            assert!(errors.any(|error| error <= 1e-6), "{}: {found} for {expected}", tree.0);
        }
        let varying = format!("clamp({}, -1e9, 1e9)", tree.0.replace('P', "@position"));
        let (positions, found) = stored(&mut game, &varying, point).unwrap();
        for (at, found) in positions.iter().zip(found).filter(|(at, _)| tree.2(at.as_dvec3()).abs() < 1e3) {
            let expected = tree.2(at.as_dvec3());
            compared += 1;
            differed += usize::from((f64::from(found) - expected).abs() > 1e-4 * (1.0 + expected.abs()));
        }
    }
    // Elements have fewer digits, which shows beside a step or a pole.
    assert!(compared > 40_000 && differed * 500 < compared, "{differed} of {compared}");
}

#[test]
fn each_quick_function_is_as_exact_as_its_numbers() {
    let mut game = Game::new();
    for (name, rule) in UNARY.into_iter().filter(|(name, _)| !["tan", "exp", "ln", "sqrt"].contains(name)) {
        for scale in [0.001_f32, 1.0, 1000.0, 1e7] {
            let (positions, found) = stored(&mut game, &format!("{name}(@position.x * {scale})"), Vec3::ZERO).unwrap();
            positions.iter().zip(found).for_each(|(at, found)| assert_near(found, rule((at.x * scale).into()), 3e-7));
        }
    }
}

#[test]
fn the_rest_of_the_language_has_its_documented_values() {
    let mut game = Game::new();
    for (expression, expected) in [
        ("floor(90 * 7 / 10)", 63.0),
        ("0.1 + 0.2 == 0.3", 1.0),
        ("(0 || 5) + (2 && 7) + !3", 12.0),
        ("remap(3, 1, 5, 10, 20)", 15.0),
        ("list[2] + list[-1] + count(list)", 16.0),
        ("list[@index * 4 + 1]", 2.0),
        ("kind + if(kind == 'B', 10, 20)", 11.0),
        ("length(normalize(P * 0))", 0.0),
        ("P == vec3(1, 2, 3)", 1.0),
        ("(#808080 * 2).a + mix(#00000000, #fff, 0.25).a", 1.25),
        ("vec2(rgb(0.5, 0.5, 0.5), 1).x", 0.5),
    ] {
        assert_near(stored(&mut game, expression, Vec3::new(1.0, 2.0, 3.0)).unwrap().1[0], expected, 1e-6);
    }
}

#[test]
fn chance_is_even_smooth_where_it_should_be_and_follows_the_seed() {
    let mut game = Game::new();
    let steps = r#"Grid(size: (40, 40), segments: (199, 199)),
        StoreAttribute(attribute: "a", value: "random(@index)"), StoreAttribute(attribute: "b", value: "noise(@position)")"#;
    let entity = game.spawn_text("a.kiln.ron", file(steps));
    let [random, noise] = ["a", "b"].map(|name| values::<f32>(&game.mesh(entity), name));
    for tenth in 0..10 {
        assert_near(random.iter().filter(|&&own| (own * 10.0) as i32 == tenth).count() as f64, 4000.0, 250.0);
    }
    let mean = |each: &dyn Fn(usize) -> f32| (1..40_000).map(each).sum::<f32>() / 39_999.0;
    assert_near(mean(&|at| (random[at] - random[at - 1]).abs()), 1.0 / 3.0, 0.01);
    assert_near(mean(&|at| noise[at]), 0.5, 0.01);
    assert!(mean(&|at| (noise[at] - 0.5).abs()) > 0.08 && mean(&|at| (noise[at] - noise[at - 1]).abs()) < 0.08);

    game.edit::<Procedural>(entity).set_seed(1);
    game.settle();
    assert!(values::<f32>(&game.mesh(entity), "a") != random && values::<f32>(&game.mesh(entity), "b") != noise);
}

#[test]
fn an_error_marks_its_place_and_says_what_to_write() {
    let mut game = Game::new();
    for (expression, parts) in [
        ("1 + sine(2)", ["did you mean `sin`?", "at character 5: 1 + «sine»(2)"]),
        ("2 * @positon.y", ["did you mean `position`?", "2 * «@positon».y"]),
        ("position.y", ["did you mean `@position`?", "«position».y"]),
        ("@position + @uv", ["a vec2, but a vec3 is needed", "+ «@uv»"]),
        ("@position > 0", ["take a component", "«@position» > 0"]),
        ("(1, 2, 3)", ["`vec3(x, y, z)`", "(1«,» 2"]),
        ("vec3(1, 2)", ["takes 3 numbers in all, not 2", "«vec3(1, 2)»"]),
        ("1 ? 2 : 3", ["`if(condition, a, b)`", "1 «?» 2"]),
        ("max(1, 2", ["a `)` is missing", "2«»"]),
        ("kind == 'C'", ["unknown option `C`", "«'C'»"]),
        ("list + 1", ["take one of its items", "«list»"]),
        ("@uv.z", ["a vec2 has `xy`", "«@uv.z»"]),
        ("sqrt(-1 - @index)", ["must be a finite number", ", at ("]),
    ] {
        let error = stored(&mut game, expression, Vec3::ZERO).unwrap_err();
        parts.iter().for_each(|part| assert_contains(&error, part));
    }
    assert_contains(game.refusal("", r#"Sphere(radius: "@index")"#), "cannot use `@`; put `SelectWhere`");
    assert_contains(game.refusal("", r#"Cube(), Extrude(steps: "@index")"#), "only `distance` can");
}

#[test]
fn any_soup_of_tokens_gives_a_value_or_blames_the_field() {
    let soup = "( ( ( ) ) ) [ ] , , . + - * / < == && ! 1 0 2.5 1e99 P P list kind @position @uv @color @index @ # #fa0 ' 'A' é \
        x xy rgba vec2( vec3( rgb( if( mix( dot( cross( length( noise( random( sample( count( remap( normalize( index item";
    let tokens: Vec<&str> = soup.split_whitespace().collect();
    let (mut game, mut rng, mut accepted) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(16), 0);
    let rounds = 1200 * std::env::var("KILN_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    for round in 0..rounds {
        // Half are well formed, with operands of any type.
        let mut pick = |from: &[&str]| from[rng.random_range(0..from.len() as u32) as usize].to_owned();
        let operands = [
            "2",
            "P",
            "P.xy",
            "list",
            "kind",
            "'A'",
            "#fa0",
            "@position",
            "@uv",
            "@color",
            "@index",
            "list[@index]",
            "0/0",
        ];
        let text = match round % 2 {
            0 => (0..round % 13).map(|_| pick(&tokens)).collect::<String>(),
            _ => {
                let function = pick(&tokens[tokens.len() - 16..tokens.len() - 2]);
                let arguments: Vec<String> = (0..=round / 2 % 3).map(|_| pick(&operands)).collect();
                format!("{function}{}){}", arguments.join(","), pick(&["", ".x", ".a", "[1]", "*@uv", "==P", "+#123"]))
            }
        };
        match stored(&mut game, &text, Vec3::ONE) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(matches!(error, NodeError::Parameter { .. }), "{text}: {error}"),
        }
    }
    assert!(accepted > rounds / 40, "{accepted}");
}
