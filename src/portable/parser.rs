//! Parses a type as ty, mypy, pyright, pyrefly or zuban spells it, or as an annotation does.
//!
//! One grammar takes them all, because a plain assertion may use any checker's spelling.

use super::lexer::{Token, tokens};
use super::parameters::{parameters_as_type, with_rest};
use super::shape::{Function, Kind, Parameter, Type, Value, standard_name};

/// Deeper spellings are compared as text, which keeps every walk over a type within the stack.
const DEPTH_LIMIT: usize = 64;

pub(super) fn parse(text: &str) -> Option<Type> {
    parse_within(text, 0)
}

fn parse_within(text: &str, depth: usize) -> Option<Type> {
    let tokens = tokens(text)?;
    let mut parser = Parser { rest: &tokens, depth };
    if let [Token::Text(_)] = parser.rest {
        parser.depth += 1;
        return parser.quoted_type();
    }
    let parsed = parser.union()?;
    // pyrefly adds what it knows of a narrowed value's parts, as in `A (_.tag: int)`.
    if matches!(parser.rest, [Token::Symbol("("), Token::Word("_"), ..]) {
        parser.skip_group()?;
    }
    parser.rest.is_empty().then_some(parsed)
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    depth: usize,
}

impl<'a> Parser<'a> {
    fn union(&mut self) -> Option<Type> {
        let members = self.separated("|", |parser| parser.separated("&", Self::unary).map(Type::intersection));
        members.map(Type::union)
    }

    fn unary(&mut self) -> Option<Type> {
        self.depth += 1;
        if self.depth > DEPTH_LIMIT {
            return None;
        }
        let parsed = if self.eat("~") {
            Type::Not(Box::new(self.unary()?))
        } else if self.eat("*") {
            Type::Unpack(Box::new(self.unary()?))
        } else {
            self.primary()?
        };
        // mypy marks an inferred literal, ty an exact `float`, and pyright a conditional type.
        while self.eat("?") || self.eat("*") {}
        self.depth -= 1;
        Some(parsed)
    }

    fn primary(&mut self) -> Option<Type> {
        if self.eat("...") {
            Some(Type::Ellipsis)
        } else if self.eat("<") {
            self.angled()
        } else if self.at("(") {
            self.parenthesized()
        } else if self.at("[") && self.is_generic_function() {
            self.function(None)
        } else if self.eat("[") {
            let mut parameters = self.parameters("]")?;
            let unnamed = parameters.iter_mut().filter(|each| each.name.is_none() && each.kind == Kind::Standard);
            unnamed.for_each(|each| each.kind = Kind::PositionalOnly);
            Some(parameters_as_type(parameters))
        } else if self.eat_words(&["def"]) || self.eat_words(&["bound", "method"]) {
            let name = self.function_name();
            self.function(name)
        } else {
            self.named()
        }
    }

    /// What follows a `<`.
    fn angled(&mut self) -> Option<Type> {
        let parsed = if self.eat_words(&["class"]) {
            Type::class_of(self.quoted_type()?)
        } else if self.eat_words(&["module"]) {
            Type::Module(self.text()?.to_owned())
        } else if self.eat_words(&["subclass", "of"]) {
            let mut members = Vec::new();
            while !self.at(">") {
                members.push(self.quoted_type().or_else(|| self.unary())?);
                self.eat(",");
                self.eat_words(&["and"]);
            }
            if members.len() < 2 {
                return None;
            }
            Type::intersection(members)
        } else {
            return None;
        };
        self.eat(">").then_some(parsed)
    }

    /// A function, a type in parentheses, or the value of a `ParamSpec`.
    fn parenthesized(&mut self) -> Option<Type> {
        self.expect("(")?;
        let parameters = self.parameters(")")?;
        if self.at("->") {
            return self.returning(None, false, parameters);
        }
        match &parameters[..] {
            [Parameter { kind: Kind::Standard, name: None, default: None, annotation }] => Some(annotation.clone()),
            _ => Some(parameters_as_type(parameters)),
        }
    }

    fn named(&mut self) -> Option<Type> {
        let path = self.path()?;
        let name = path.last()?.as_str();
        if self.eat(".") {
            // mypy puts a class that it makes up in the current module.
            return self.eat("<").then(|| self.angled())?;
        }
        if matches!(name, "Overload" | "Module" | "ParamSpec" | "TypedDict") && self.eat("(") {
            let parsed = match name {
                "Overload" => Type::Overloads(self.separated(",", Self::union)?),
                "Module" => Type::Module(self.text()?.to_owned()),
                "ParamSpec" => Type::Parameters(vec![Parameter::unnamed(Kind::Rest, self.union()?)]),
                _ => {
                    let class = self.quoted_type().or_else(|| self.unary())?;
                    self.expect(",")?;
                    self.skip_group().map(|()| class)?
                }
            };
            return self.eat(")").then_some(parsed);
        }
        if !self.eat("[") {
            return Type::named(path, Vec::new());
        }
        let parsed = match standard_name(&path).unwrap_or_default() {
            "Annotated" => {
                let annotated = self.union()?;
                while !self.at("]") {
                    self.skip_group()?;
                }
                annotated
            }
            "Literal" => Type::union(self.separated(",", Self::literal)?),
            "Module" if path.len() == 1 => Type::Module(self.path()?.join(".")),
            _ => {
                let mut arguments = Vec::new();
                while !self.at("]") {
                    // mypy shows a named tuple as its items, and then its class.
                    if self.eat_words(&["fallback"]) {
                        self.expect("=")?;
                        let class = self.union()?;
                        return self.eat("]").then_some(class);
                    }
                    arguments.push(self.argument()?);
                    if !self.eat(",") {
                        break;
                    }
                }
                if arguments.is_empty() {
                    return None;
                }
                Type::named(path, arguments)?
            }
        };
        self.eat("]").then_some(parsed)
    }

    /// A type argument. A value may be one too, since the name before the bracket may stand for `Literal`.
    fn argument(&mut self) -> Option<Type> {
        let is_value = match self.rest.first()? {
            Token::Word(word) => word.starts_with(|c: char| c.is_ascii_digit()),
            token => matches!(token, Token::Text(_) | Token::Bytes(_) | Token::Symbol("-")),
        };
        if is_value && let Type::Literal(value) = self.literal()? {
            return Some(Type::Constant(value));
        }
        self.union()
    }

    /// A dotted name, without what only tells its scope: `T@f`, ``T`1`` and `Local@12`.
    fn path(&mut self) -> Option<Vec<String>> {
        let mut path = Vec::new();
        loop {
            path.push(self.word().filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()))?.to_owned());
            if self.eat("@") || self.eat("`") {
                self.eat("-");
                self.word()?;
            }
            match self.rest {
                [Token::Symbol("."), Token::Word(_), ..] => self.rest = &self.rest[1..],
                _ => return Some(path),
            }
        }
    }

    fn literal(&mut self) -> Option<Type> {
        let (value, length) = match self.rest {
            [Token::Word("None"), ..] => return self.word().map(Type::word),
            [Token::Word("Literal"), Token::Symbol("["), ..] => return self.unary(),
            [Token::Word(word @ ("True" | "False")), ..] => (Value::Bool(*word == "True"), 1),
            [Token::Text(text), ..] => (Value::Text(text.clone()), 1),
            [Token::Bytes(bytes), ..] => (Value::Bytes(bytes.clone()), 1),
            [Token::Symbol("-"), Token::Word(digits), ..] => (Value::Int(format!("-{}", decimal(digits)?)), 2),
            [Token::Word(digits), ..] if decimal(digits).is_some() => (Value::Int(decimal(digits)?), 1),
            _ => (Value::Member(self.path().filter(|path| path.len() > 1)?), 0),
        };
        self.rest = &self.rest[length..];
        Some(Type::Literal(value))
    }

    /// The last part of `f` or of `Class[int].method`, if a name comes before the parameters.
    fn function_name(&mut self) -> Option<String> {
        let mut name = None;
        while !self.at("(") && !self.is_generic_function() {
            match self.word() {
                Some(word) => name = Some(word.to_owned()),
                None if self.at("[") || self.at("<") => self.skip_group()?,
                None => self.rest = self.rest.get(1..)?,
            }
        }
        name
    }

    /// Whether type parameters come next, and then parameters.
    fn is_generic_function(&self) -> bool {
        let mut ahead = Parser { ..*self };
        self.at("[") && ahead.skip_group().is_some() && ahead.at("(")
    }

    fn function(&mut self, name: Option<String>) -> Option<Type> {
        let is_generic = self.at("[");
        if is_generic {
            self.skip_group()?;
        }
        self.expect("(")?;
        let parameters = self.parameters(")")?;
        self.returning(name, is_generic, parameters)
    }

    fn returning(&mut self, name: Option<String>, is_generic: bool, parameters: Vec<Parameter>) -> Option<Type> {
        // mypy leaves out `-> None`.
        let returns = if self.eat("->") { self.union()? } else { Type::word("None") };
        Some(Type::Function(Box::new(Function { name, is_generic, parameters, returns })))
    }

    fn parameters(&mut self, close: &'static str) -> Option<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        let mut plain_kind = Kind::Standard;
        while !self.at(close) {
            if self.eat("/") {
                parameters.iter_mut().for_each(|earlier| earlier.kind = Kind::PositionalOnly);
            } else if self.eat("**") {
                parameters.push(self.parameter(Kind::KeywordVariadic)?);
            } else if self.eat("*") {
                plain_kind = Kind::KeywordOnly;
                if !self.at(",") {
                    parameters.push(self.parameter(Kind::Variadic)?);
                }
            } else {
                parameters.push(self.parameter(plain_kind)?);
            }
            if !self.eat(",") {
                break;
            }
        }
        self.eat(close).then(|| with_rest(parameters))
    }

    fn parameter(&mut self, kind: Kind) -> Option<Parameter> {
        let mut name = None;
        if let [Token::Word(word), Token::Symbol(":"), rest @ ..] = self.rest {
            (name, self.rest) = (Some((*word).to_owned()), rest);
        }
        let annotation = self.union()?;
        let default = if self.eat("=") { Some(self.default_value()?) } else { None };
        Some(Parameter { kind, name, annotation, default })
    }

    /// Passes over a default value, and gives it if it is a literal that every checker shows alike.
    fn default_value(&mut self) -> Option<String> {
        let mut ahead = Parser { ..*self };
        let literal = ahead.literal().filter(|value| !matches!(value, Type::Literal(Value::Member(_))));
        while !(self.at(",") || self.at(")") || self.at("]")) {
            self.skip_group()?;
        }
        let is_whole_default = ahead.rest.len() == self.rest.len();
        Some(match literal {
            _ if !is_whole_default => String::new(),
            Some(Type::Literal(value)) => value.to_string(),
            Some(other) => other.to_string(),
            None => String::new(),
        })
    }

    /// Passes over one token, or over an opening bracket and all up to its closing one.
    fn skip_group(&mut self) -> Option<()> {
        let mut open = 0usize;
        loop {
            let (token, rest) = self.rest.split_first()?;
            match token {
                Token::Symbol("(" | "[" | "{" | "<") => open += 1,
                Token::Symbol(")" | "]" | "}" | ">") => open = open.checked_sub(1)?,
                _ => {}
            }
            self.rest = rest;
            if open == 0 {
                return Some(());
            }
        }
    }

    fn quoted_type(&mut self) -> Option<Type> {
        let [Token::Text(text), rest @ ..] = self.rest else { return None };
        let parsed = parse_within(text, self.depth)?;
        self.rest = rest;
        Some(parsed)
    }

    fn separated(&mut self, by: &'static str, item: impl Fn(&mut Self) -> Option<Type>) -> Option<Vec<Type>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn at(&self, symbol: &'static str) -> bool {
        self.rest.first() == Some(&Token::Symbol(symbol))
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        let is_there = self.at(symbol);
        self.rest = &self.rest[usize::from(is_there)..];
        is_there
    }

    fn expect(&mut self, symbol: &'static str) -> Option<()> {
        self.eat(symbol).then_some(())
    }

    fn eat_words(&mut self, words: &[&str]) -> bool {
        let mut ahead = Parser { ..*self };
        let is_there = words.iter().all(|wanted| ahead.word() == Some(wanted));
        if is_there {
            self.rest = ahead.rest;
        }
        is_there
    }

    fn word(&mut self) -> Option<&'a str> {
        let [Token::Word(word), rest @ ..] = self.rest else { return None };
        self.rest = rest;
        Some(word)
    }

    fn text(&mut self) -> Option<&'a str> {
        let [Token::Text(text), rest @ ..] = self.rest else { return None };
        self.rest = rest;
        Some(text)
    }
}

fn decimal(word: &str) -> Option<String> {
    let digits = word.starts_with(|c: char| c.is_ascii_digit()).then(|| word.replace('_', ""))?;
    let radix = match digits.get(..2) {
        Some("0x") => 16,
        Some("0o") => 8,
        Some("0b") => 2,
        _ => return digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(digits),
    };
    u128::from_str_radix(&digits[2..], radix).ok().map(|value| value.to_string())
}
