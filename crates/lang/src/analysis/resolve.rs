//! Finding the declaration that each name refers to, by the expander's rules but without running anything. So every
//! branch, and every macro that is never called, is resolved too.

use foldhash::HashMap;
use lasm_base::Span;
use lasm_luau::{Opcode, OperandKind};

use super::index::{Analysis, Definition, File, Kind, Mention};
use crate::attributes::Attr;
use crate::conventions::{WORD, special_words};
use crate::expand::{Scopes, Want};
use crate::lex::{Lexer, Token, TokenKind, numbered};
use crate::load::Program;
use crate::syntax::{
    Attribute, Binding, Expr, ExprKind, For, If, Item, Name, Routine, Run, Statement, StatementKind, Symbol, Symbols,
    Syntax, TypeName,
};

pub(super) fn analyze(program: &Program<'_>) -> Analysis {
    let mut resolver = Resolver {
        syntax: &program.syntax,
        symbols: &program.symbols,
        out: unresolved(program),
        globals: HashMap::default(),
        macros: HashMap::default(),
        scopes: Scopes::new(program.symbols.len()),
        owner: None,
    };
    let items = &program.units[0];
    let ids: Vec<_> = items.iter().map(|item| resolver.declare(item)).collect();
    items.iter().zip(ids).for_each(|(item, id)| resolver.item(item, id));
    resolver.out.mentions.sort_by_key(|mention| mention.span.start);
    resolver.out
}

/// An analysis with only its files and their tokens.
fn unresolved(program: &Program<'_>) -> Analysis {
    let mut analysis = Analysis {
        files: Vec::new(),
        tokens: Vec::new(),
        definitions: Vec::new(),
        mentions: Vec::new(),
        calculations: Vec::new(),
        has_gaps: !program.problems.is_empty(),
        has_marked_main: false,
    };
    let includes: HashMap<&str, Span> = program.includes.iter().map(|&(path, name)| (name, path)).collect();
    for &(base, ref source) in program.sources.files() {
        let included_at = includes.get(source.name()).map(|&path| analysis.place(path));
        analysis.files.push(File { name: source.name().to_owned(), text: source.text().to_owned(), included_at, base });
        let mut lexer = Lexer::new(source.text(), 0);
        let tokens =
            std::iter::repeat_with(|| lexer.next_token()).take_while(|token| token.kind != TokenKind::EndOfFile);
        let shifted = |span: Span| Span { start: base + span.start, end: base + span.end };
        analysis.tokens.extend(tokens.map(|token| Token { span: shifted(token.span), ..token }));
    }
    analysis
}

struct Resolver<'p> {
    syntax: &'p Syntax,
    symbols: &'p Symbols<'p>,
    out: Analysis,
    globals: HashMap<Symbol, usize>,
    macros: HashMap<Symbol, (usize, &'p Routine)>,
    scopes: Scopes<usize>,
    /// The function or macro being walked.
    owner: Option<usize>,
}

impl<'p> Resolver<'p> {
    /// Declares a top-level name. A second declaration of a name refers to the first.
    fn declare(&mut self, item: &'p Item) -> Option<usize> {
        let (name, definition) = match item {
            Item::Attribute(_) => return None,
            Item::Macro(routine) => {
                let id = self.add(self.out.routine_definition(Kind::Macro, routine));
                let first = self.macros.entry(routine.name.symbol).or_insert((id, routine)).0;
                self.refer(routine.name.span, first);
                return Some(id);
            }
            Item::Function(routine) => (routine.name, self.out.routine_definition(Kind::Function, routine)),
            Item::Extern(name) => (*name, self.out.declaration(Kind::Function, name.span, name.span)),
            Item::Let(binding) => (binding.name, self.out.binding_definition(Kind::Variable, binding)),
            Item::Const(binding) | Item::String(binding) => {
                (binding.name, self.out.binding_definition(Kind::Constant, binding))
            }
        };
        let id = self.add(definition);
        let first = if self.is_blank(name) { id } else { *self.globals.entry(name.symbol).or_insert(id) };
        self.refer(name.span, first);
        Some(id)
    }

    fn item(&mut self, item: &Item, id: Option<usize>) {
        match item {
            Item::Function(routine) | Item::Macro(routine) => {
                self.owner = id;
                self.routine(routine, matches!(item, Item::Macro(_)));
                self.owner = None;
            }
            Item::Let(binding) | Item::Const(binding) | Item::String(binding) => {
                self.typed(&binding.value, binding.ty);
                self.annotation(binding.ty);
            }
            Item::Attribute(attribute) => self.attribute(attribute),
            Item::Extern(_) => {}
        }
    }

    fn routine(&mut self, routine: &Routine, is_macro: bool) {
        let body = self.owner.and_then(|id| self.out.definitions[id].body).unwrap_or(routine.span);
        for parameter in &routine.parameters {
            let (name, ty) = (parameter.name, parameter.ty);
            self.annotation(ty);
            if numbered(b'R', &self.symbols[name.symbol]).is_some() {
                self.mention(name.span, Kind::Register);
                continue;
            }
            let last = ty.map_or(name.span, |ty| ty.name.span);
            let heading = self.out.extended(name.span.to(last), &[TokenKind::Question]);
            let is_label = if is_macro { self.type_is_label(ty) } else { Some(false) };
            self.bind_once(
                name,
                Definition { is_label, ..Definition::new(Kind::Parameter, name.span, heading) },
                body,
                0,
            );
        }
        self.annotation(routine.result);
        self.bind_labels(routine.body, body);
        routine.attributes.iter().for_each(|attribute| self.attribute(attribute));
        self.syntax[routine.body].iter().for_each(|statement| self.statement(statement, body));
        self.scopes.unbind_to(0);
    }

    fn block(&mut self, statements: Run<Statement>, scope: Span) {
        let height = self.scopes.height();
        self.bind_labels(statements, scope);
        self.syntax[statements].iter().for_each(|statement| self.statement(statement, scope));
        self.scopes.unbind_to(height);
    }

    fn bind_labels(&mut self, statements: Run<Statement>, scope: Span) {
        let height = self.scopes.height();
        for statement in &self.syntax[statements] {
            if let StatementKind::Label(symbol) = statement.kind {
                let name = self.leading(symbol, statement.span);
                let label =
                    Definition { is_label: Some(true), ..Definition::new(Kind::Label, name.span, statement.span) };
                self.bind_once(name, label, scope, height);
            }
        }
    }

    fn statement(&mut self, statement: &Statement, block: Span) {
        let span = statement.span;
        let rest_of_block = Span { start: span.end, end: block.end.max(span.end) };
        match &statement.kind {
            &StatementKind::Call { name, bang, arguments } => {
                self.call(self.leading(name, span), bang, &self.syntax[arguments]);
            }
            &StatementKind::Attribute { name, arguments } => self.attribute(&Attribute { name, arguments, span }),
            StatementKind::Label(_) => {}
            StatementKind::Let(binding) => self.local(Kind::Variable, binding, rest_of_block),
            StatementKind::Const(binding) => self.local(Kind::Constant, binding, rest_of_block),
            StatementKind::If(choice) => self.choice(choice, span),
            StatementKind::For(range) => self.repetition(range, span),
            StatementKind::Do(statements) => self.block(*statements, span),
        }
    }

    fn local(&mut self, kind: Kind, binding: &Binding, scope: Span) {
        let named = self.typed(&binding.value, binding.ty.filter(|_| kind == Kind::Variable));
        self.annotation(binding.ty);
        let mut definition = self.out.binding_definition(kind, binding);
        if kind == Kind::Variable {
            let of_value = match binding.value.kind {
                ExprKind::Name(_) => named.and_then(|id| self.out.definitions[id].is_label),
                ExprKind::If(_) | ExprKind::Binary(..) | ExprKind::Error => None,
                _ => Some(false),
            };
            definition.is_label = self.type_is_label(binding.ty).or(of_value);
        }
        self.bind(binding.name, definition, scope);
    }

    fn choice(&mut self, choice: &If, span: Span) {
        let otherwise = choice.otherwise.and_then(|block| self.syntax[block].first());
        let otherwise = otherwise.map_or(span.end, |first| first.span.start);
        let ends = choice.branches.iter().skip(1).map(|(condition, _)| condition.span.start).chain([otherwise]);
        for ((condition, block), end) in choice.branches.iter().zip(ends) {
            self.expr(condition, Want::Anything);
            self.block(*block, Span { start: condition.span.end, end });
        }
        choice.otherwise.into_iter().for_each(|block| self.block(block, Span { start: otherwise, ..span }));
    }

    fn repetition(&mut self, range: &For, span: Span) {
        for bound in [&range.first, &range.last].into_iter().chain(&range.step) {
            self.expr(bound, Want::Anything);
        }
        let heading = span.to(range.step.unwrap_or(range.last).span);
        let (height, body) = (self.scopes.height(), Span { start: heading.end, ..span });
        self.bind(range.variable, Definition::new(Kind::Variable, range.variable.span, heading), body);
        self.block(range.body, body);
        self.scopes.unbind_to(height);
    }

    fn call(&mut self, name: Name, bang: bool, arguments: &[Expr]) {
        if let Some(&(id, routine)) = self.macros.get(&name.symbol) {
            self.refer(name.span, id);
            for (index, argument) in arguments.iter().enumerate() {
                self.typed(argument, routine.parameters.get(index).and_then(|parameter| parameter.ty));
            }
            return;
        }
        let op = name.symbol.op();
        if !bang && (op.is_some() || self.symbols.name(name.symbol) == WORD) {
            self.mention(name.span, Kind::Instruction);
        }
        for (index, argument) in arguments.iter().enumerate() {
            self.operand(op.map(Opcode::operands).and_then(|all| all.get(index)).map(|operand| operand.kind), argument);
        }
    }

    fn operand(&mut self, kind: Option<OperandKind>, expr: &Expr) {
        if let (Some(kind), ExprKind::Name(symbol)) = (kind, expr.kind)
            && special_words(&kind).contains(&self.symbols.name(symbol))
        {
            return self.mention(self.word_in(expr.span), Kind::Flag);
        }
        let want = match kind {
            Some(OperandKind::Label | OperandKind::AfterCall) => Want::Label,
            // A label may stand where the count is left out.
            Some(OperandKind::FixedArguments) | None => Want::Anything,
            Some(_) => Want::NoLabel,
        };
        self.expr(expr, want);
    }

    fn attribute(&mut self, attribute: &Attribute) {
        self.mention(self.leading(attribute.name, attribute.span).span, Kind::Attribute);
        let attr = attribute.name.attribute().map(|row| row.attr);
        self.out.has_marked_main |= attr == Some(Attr::Main);
        for (index, argument) in self.syntax[attribute.arguments].iter().enumerate() {
            self.expr(argument, attr.map_or(Want::Anything, |attr| argument_want(attr, index)));
        }
    }

    fn annotation(&mut self, ty: Option<TypeName>) {
        ty.into_iter().for_each(|ty| self.mention(ty.name.span, Kind::Type));
    }

    fn type_want(&self, ty: Option<TypeName>) -> Want {
        ty.map_or(Want::Anything, |ty| Want::of_type(self.symbols.name(ty.name.symbol)))
    }

    fn type_is_label(&self, ty: Option<TypeName>) -> Option<bool> {
        Some(self.type_want(ty)).filter(|&want| want != Want::Anything).map(|want| want == Want::Label)
    }

    fn typed(&mut self, expr: &Expr, ty: Option<TypeName>) -> Option<usize> {
        self.expr(expr, self.type_want(ty))
    }

    /// Resolves the names in `root`. If it is just a name, gives what that refers to.
    fn expr(&mut self, root: &Expr, want: Want) -> Option<usize> {
        let syntax = self.syntax;
        // A chain of operators is as deep as it is long, so this keeps its own stack.
        let mut pending = vec![(root, false)];
        let mut named = None;
        while let Some((expr, in_calculation)) = pending.pop() {
            let is_root = std::ptr::eq(expr, root);
            let is_calculation = matches!(expr.kind, ExprKind::Unary(..) | ExprKind::Binary(..) | ExprKind::If(_));
            if is_calculation && !in_calculation {
                self.out.calculations.push(expr.span);
            }
            let inside = |inner: &'p Expr| (inner, in_calculation || is_calculation);
            match expr.kind {
                ExprKind::Name(_) | ExprKind::Register(_) | ExprKind::Upvalue(_) => {
                    named = self.name(expr, if is_root { want } else { Want::Anything }).filter(|_| is_root);
                }
                ExprKind::Import(names) => syntax[names].iter().for_each(|name| self.mention(name.span, Kind::Import)),
                ExprKind::Form(call) => {
                    self.mention(syntax[call][0].span, Kind::Form);
                    pending.extend(syntax[call][1..].iter().map(inside));
                }
                ExprKind::Table(entries) => {
                    syntax[entries].iter().step_by(2).for_each(|key| self.key(key));
                    pending.extend(syntax[entries].iter().map(inside));
                }
                ExprKind::Vector(parts) | ExprKind::If(parts) => pending.extend(syntax[parts].iter().map(inside)),
                ExprKind::Unary(_, operand) => pending.push(inside(&syntax[operand])),
                ExprKind::Binary(_, left, right) => pending.extend([&syntax[left], &syntax[right]].map(inside)),
                _ => {}
            }
        }
        named
    }

    fn key(&mut self, key: &Expr) {
        if matches!(key.kind, ExprKind::String(symbol) if self.out.text(key.span).as_bytes() == &self.symbols[symbol]) {
            self.mention(key.span, Kind::Key);
        }
    }

    fn name(&mut self, expr: &Expr, want: Want) -> Option<usize> {
        let span = self.word_in(expr.span);
        let local = |symbol, want| self.scopes.find(symbol, want);
        let found = match expr.kind {
            ExprKind::Name(symbol) => (local(symbol, want))
                .or_else(|| self.globals.get(&symbol).copied())
                .or_else(|| local(symbol, Want::Anything)),
            // A label may be called `R1`.
            _ if want == Want::Label => {
                self.symbols.find(self.out.text(span).as_bytes()).and_then(|name| local(name, want))
            }
            _ => None,
        };
        match (found, expr.kind) {
            (Some(id), _) => self.refer(span, id),
            (None, ExprKind::Name(_)) => {}
            (None, _) => self.mention(span, Kind::Register),
        }
        found
    }

    /// The name in `span`, without the parentheses that may be around it.
    fn word_in(&self, span: Span) -> Span {
        if !self.out.text(span).starts_with('(') {
            return span;
        }
        self.out.code_from(span.start).find(|token| token.kind == TokenKind::Name).map_or(span, |token| token.span)
    }

    /// The name that `span` starts with.
    fn leading(&self, symbol: Symbol, span: Span) -> Name {
        Name { symbol, span: Span { end: span.start + self.symbols[symbol].len() as u32, ..span } }
    }

    fn is_blank(&self, name: Name) -> bool {
        &self.symbols[name.symbol] == b"_"
    }

    /// Binds a name that may not be bound twice above `height`. If it is, the second refers to the first.
    fn bind_once(&mut self, name: Name, definition: Definition, scope: Span, height: usize) {
        let is_second = self.scopes.is_bound_above(name.symbol, height) && !self.is_blank(name);
        match self.scopes.find(name.symbol, Want::Anything).filter(|_| is_second) {
            Some(first) => self.refer(name.span, first),
            None => self.bind(name, definition, scope),
        }
    }

    fn bind(&mut self, name: Name, definition: Definition, scope: Span) {
        let id = self.add(Definition { scope: Some(scope), owner: self.owner, ..definition });
        self.scopes.bind(name.symbol, id, self.out.definitions[id].is_label);
        self.refer(name.span, id);
    }

    fn add(&mut self, definition: Definition) -> usize {
        self.out.definitions.push(definition);
        self.out.definitions.len() - 1
    }

    fn refer(&mut self, span: Span, id: usize) {
        self.out.mentions.push(Mention { span, kind: self.out.definitions[id].kind, definition: Some(id) });
    }

    fn mention(&mut self, span: Span, kind: Kind) {
        self.out.mentions.push(Mention { span, kind, definition: None });
    }
}

fn argument_want(attr: Attr, index: usize) -> Want {
    match (attr, index) {
        (Attr::Feedback, _) | (Attr::Local | Attr::Type, 2..) => Want::Label,
        (Attr::Local | Attr::Type, 0) | (Attr::EndLocal | Attr::EndType | Attr::Children | Attr::Main, _) => {
            Want::NoLabel
        }
        _ => Want::Anything,
    }
}
