//! Walking a formula's terms, to its value or to its program.

use super::builder::Scalar;
use super::check::{Checker, Content, Formula, Value, Widths};
use super::lexer::Mistake;
use super::parser::Term;
use super::{Operand, Program};

impl Formula {
    /// Whether it reads the clock in a shader.
    pub fn is_clocked(&self) -> bool {
        self.operands.iter().any(Operand::is_clocked)
    }

    /// The value of an expression that does not [vary](Expression::varies), as `width` numbers if that is given.
    pub fn value(&self, width: Option<usize>) -> Result<Operand, String> {
        let widths: &mut Widths = &mut |_| Err("there are no elements here".to_owned());
        let known = |scalar: &Scalar| if let Scalar::Known(number) = scalar { *number } else { f64::NAN };
        let mut checker = Checker::new(self, widths);
        let content: Result<Content, Mistake> = checker.check().and_then(|value: Value| match width {
            Some(width) => checker.fitted(&value, width).map(Content::Numbers),
            None => Ok(value.content),
        });
        match content.map_err(|mistake: Mistake| mistake.explain(&self.expression.text))? {
            Content::Numbers(parts) => Ok(Operand::Numbers(parts.iter().map(known).collect())),
            Content::Other(operand) => Ok(operand),
        }
    }

    /// The program that gives each element's value, as `width` numbers if that is given.
    pub fn compile(&self, width: Option<usize>, widths: &mut Widths) -> Result<Program, String> {
        let mut checker = Checker::new(self, widths);
        let results: Result<Vec<Scalar>, Mistake> = checker.check().and_then(|value: Value| match width {
            Some(width) => checker.fitted(&value, width),
            None => checker.numbers(&value),
        });
        Ok(checker.builder.finish(&results.map_err(|mistake| mistake.explain(&self.expression.text))?))
    }
}

impl Checker<'_, '_> {
    fn check(&mut self) -> Result<Value, Mistake> {
        let (formula, mut stack): (&Formula, Vec<Value>) = (self.formula, Vec::new());
        for (term, span) in &formula.expression.terms {
            let count: usize = match *term {
                Term::Member(_) | Term::Unary(_) => 1,
                Term::Index | Term::Binary(_) => 2,
                Term::Call(_, count) => count,
                _ => 0,
            };
            let operands: Vec<Value> = stack.split_off(stack.len() - count);
            let content: Content = match term {
                Term::Number(number) => Content::Numbers(vec![Scalar::Known(*number)]),
                Term::Color(parts) => Operand::Numbers(parts.map(f64::from).into()).into(),
                Term::Text(text) => Operand::Text(text.clone(), Vec::new()).into(),
                Term::Variable(index) => match &formula.operands[*index] {
                    Operand::Clocked(program) => Content::Numbers(self.builder.include(program, &|_| None, &[])),
                    other => other.clone().into(),
                },
                Term::Attribute(name) => Content::Numbers(self.attribute(name, span)?),
                Term::Member(name) => self.member(&operands[0], name, span)?,
                Term::Index => self.item(&operands[0], &operands[1])?,
                Term::Unary(operation) | Term::Binary(operation) => {
                    Content::Numbers(self.operator(*operation, &operands)?)
                }
                Term::Call(name, _) => self.call(name, &operands, span)?,
            };
            stack.push(Value { content, span: span.clone() });
        }
        Ok(stack.pop().expect("a parsed expression has a term"))
    }
}
