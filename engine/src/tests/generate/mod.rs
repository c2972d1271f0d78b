//! Random cases, biased towards the shapes that the planner rewrites and their near misses.

mod data;
mod dense;
mod forms;
mod mutate;
mod safety;
mod shapes;
mod template;
mod updates;

use fastrand::Rng;

use self::dense::{DENSE, FLOWS};
use self::forms::{AGGREGATES, BINDS, GRAPHS, GUARDED_SCHEMAS, NEGATIONS, PATTERNS, SKOLEMS};
use self::shapes::{
    CLOSED_R, CLOSURES, EDGE_READERS, LINEAR, NEAR_CLOSURES, READERS, SCHEMAS, STARTED_S, TWO_ENDED, UNIONS,
};
use super::model::{Argument, Atom, Call, Case, Fact, Literal, Relation, Rule, Step, Value};

/// The kinds of case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Profile {
    /// Closures, unions and their readers, on about ten nodes.
    Shapes,
    /// The same with rules over the schema.
    Schemas,
    /// Rules of no particular shape, with long bodies and wide tables, for the joins.
    Joins,
    /// Hundreds of nodes, often with sparse ids, so that sets take each of their forms.
    Medium,
    /// Unions and closures of more members than the planner keeps as a view.
    Wide,
    /// One reader of a closure and little else, so that no other rule makes up for a wrong rewrite.
    Readers,
    /// Negation over closures and unions, and under them.
    Negation,
    Aggregates,
    /// `BIND` and `SKOLEM`.
    Computed,
    /// Rules that negate their own predicate under another constant.
    Patterns,
    /// Rules over the schema together with negation and aggregates.
    GuardedSchemas,
    Graphs,
    /// A program of another profile, and dozens of small changes to it.
    Churn,
    /// Cyclic bodies, wide atoms and counts, on rows that are long enough to be bitmaps.
    Dense,
    /// Rules that differ only in their constants.
    Variants,
    /// Recursions that carry values along edges, and tables that are stored the other way round.
    Flows,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Predicate {
    Table { number: u32, arity: usize },
    Property(Value),
    Class(Value),
    InGraph { property: Value, graph: Value },
}

impl Predicate {
    fn arity(self) -> usize {
        match self {
            Self::Table { arity, .. } => arity,
            Self::Property(_) | Self::InGraph { .. } => 2,
            Self::Class(_) => 1,
        }
    }

    fn atom(self, columns: Vec<Argument>) -> Atom {
        use Argument::Constant;
        let (relation, arguments) = match self {
            Self::Table { number, .. } => (Relation::Table(number), columns),
            Self::Property(name) => (Relation::Triples, vec![columns[0], Constant(name), columns[1]]),
            Self::Class(name) => (Relation::Triples, vec![columns[0], Constant(Value::Type), Constant(name)]),
            Self::InGraph { property, graph } => {
                (Relation::Quads, vec![columns[0], Constant(property), columns[1], Constant(graph)])
            }
        };
        Atom { relation, arguments }
    }
}

struct Generator {
    profile: Profile,
    rng: Rng,
    nodes: Vec<Value>,
    predicates: Vec<Predicate>,
    /// The predicates in the head of some shape.
    defined: Vec<Predicate>,
    /// The chance that a new unary or binary predicate is a class or a property.
    triple_share: f64,
    /// The chance that a rule is changed into a near miss.
    mutation_rate: f64,
    /// The rules of all steps so far, which are stratified unless some are over the schema.
    program: Vec<Rule>,
    /// Rules that would close a cycle. Each gets a step of its own, so that a refusal costs no other.
    doubtful: Vec<Rule>,
    /// The rules and facts that are in no step yet.
    rules: Vec<Rule>,
    facts: Vec<Fact>,
}

const CHURNED: [Profile; 11] = {
    use Profile::*;
    [
        Shapes,
        Negation,
        Readers,
        Aggregates,
        Schemas,
        GuardedSchemas,
        Shapes,
        Patterns,
        Computed,
        Joins,
        Graphs,
    ]
};

pub(super) fn case(profile: Profile, seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ profile as u64);
    let is_long = profile == Profile::Churn;
    let profile = if is_long { CHURNED[seed as usize % CHURNED.len()] } else { profile };
    let (count, stride) = match profile {
        Profile::Medium => (rng.u32(100..450), [1, 3, 40][rng.usize(..3)]),
        Profile::Wide => (rng.u32(30..200), 1),
        Profile::Joins => (rng.u32(2..7), 1),
        Profile::Dense => (rng.u32(20..26), 1),
        Profile::Readers | Profile::Flows => (rng.u32(8..16), 1),
        Profile::Shapes | Profile::Schemas => (rng.u32(4..14), 1),
        _ => (rng.u32(3..10), 1),
    };
    let integer_share = match profile {
        _ if stride > 1 => 0.0,
        Profile::Aggregates | Profile::Computed => [0.3, 0.8, 1.0, 1.0][rng.usize(..4)],
        _ => [0.0, 0.0, 0.3, 1.0][rng.usize(..4)],
    };
    let node = |n: u32| {
        if rng.f64() < integer_share { Value::Integer(n.into()) } else { Value::Iri('n', n * stride) }
    };
    let has_schemas = matches!(profile, Profile::Schemas | Profile::GuardedSchemas | Profile::Graphs);
    let mut generator = Generator {
        profile,
        nodes: (0..count).map(node).collect(),
        predicates: Vec::new(),
        defined: Vec::new(),
        triple_share: if has_schemas { 0.9 } else { [0.0, 0.5, 1.0][rng.usize(..3)] },
        mutation_rate: [0.0, 0.1, 0.3][rng.usize(..3)],
        program: Vec::new(),
        doubtful: Vec::new(),
        rules: Vec::new(),
        facts: Vec::new(),
        rng,
    };
    generator.add_rules(profile);
    generator.add_data(profile);
    let mut steps = generator.deal(4);
    if !matches!(profile, Profile::Dense | Profile::Flows) && generator.chance(0.6) {
        generator.add_afterthoughts();
        steps.extend(generator.deal(3));
    }
    let updates = if is_long { generator.rng.usize(25..50) } else { generator.rng.usize(1..5) };
    generator.add_updates(&mut steps, updates, is_long);
    Case { reserved_nodes: if stride > 1 { count * stride } else { 0 }, steps }
}

impl Generator {
    fn chance(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn node(&mut self) -> Value {
        self.nodes[self.rng.usize(..self.nodes.len())]
    }

    fn graph(&mut self) -> Value {
        Value::Iri('g', self.pick(&[0, 0, 1, 1, 2]))
    }

    fn new_predicate(&mut self, arity: usize, must_be_triple: bool) -> Predicate {
        let number = self.predicates.len() as u32;
        let predicate = match (must_be_triple || self.chance(self.triple_share), arity) {
            (true, 1) => Predicate::Class(Value::Iri('c', number)),
            (true, 2) if self.profile == Profile::Graphs && !must_be_triple && self.chance(0.6) => {
                Predicate::InGraph { property: Value::Iri('p', self.rng.u32(..=number)), graph: self.graph() }
            }
            (true, 2) => Predicate::Property(Value::Iri('p', number)),
            _ => Predicate::Table { number, arity },
        };
        self.predicates.push(predicate);
        predicate
    }

    fn add_rules(&mut self, profile: Profile) {
        const ANY: &[&[&str]] = &[
            CLOSURES,
            CLOSURES,
            LINEAR,
            NEAR_CLOSURES,
            TWO_ENDED,
            UNIONS,
            UNIONS,
            READERS,
            READERS,
            READERS,
        ];
        const FORMS: &[&[&str]] = &[NEGATIONS, NEGATIONS, AGGREGATES, BINDS];
        let is_optional = matches!(profile, Profile::Joins | Profile::Patterns | Profile::GuardedSchemas);
        if !matches!(profile, Profile::Readers | Profile::Dense | Profile::Flows)
            && (!is_optional || self.chance(0.5))
        {
            self.add_shapes(&[CLOSURES, CLOSURES, LINEAR, LINEAR, NEAR_CLOSURES, UNIONS], 1);
        }
        match profile {
            Profile::Shapes => self.add_shapes(ANY, 5),
            Profile::Medium => self.add_shapes(ANY, 3),
            Profile::Schemas => {
                self.add_shapes(ANY, 1);
                self.add_shapes(&[SCHEMAS], 3);
            }
            Profile::Joins => (0..self.rng.usize(1..5)).for_each(|_| self.add_free_rule()),
            Profile::Readers => {
                let readers = self.pick(&[EDGE_READERS, EDGE_READERS, EDGE_READERS, READERS, TWO_ENDED]);
                let parts = [CLOSED_R, STARTED_S, readers].map(|kind| self.pick(kind));
                self.add_shape(&parts);
            }
            Profile::Wide => {
                self.add_wide_hierarchy();
                self.add_shapes(ANY, 2);
            }
            Profile::Negation => self.add_layers(&[NEGATIONS], &[ANY, &[NEGATIONS]].concat()),
            Profile::Aggregates => self.add_layers(&[AGGREGATES], &[ANY, FORMS].concat()),
            Profile::Computed => self.add_layers(&[BINDS, BINDS, SKOLEMS], &[ANY, FORMS].concat()),
            Profile::Patterns => self.add_layers(&[PATTERNS], &[ANY, FORMS].concat()),
            Profile::GuardedSchemas => {
                self.add_shapes(&[GUARDED_SCHEMAS, GUARDED_SCHEMAS, SCHEMAS], 2);
                self.add_shapes(&[GUARDED_SCHEMAS, NEGATIONS, NEGATIONS, AGGREGATES, READERS], 2);
            }
            Profile::Graphs => self.add_layers(&[GRAPHS], &[ANY, FORMS].concat()),
            Profile::Dense => self.add_shapes(&[DENSE], 1),
            Profile::Flows => self.add_shapes(&[FLOWS], 1),
            Profile::Variants => {
                self.add_layers(&[LINEAR, READERS, NEGATIONS], &[ANY, &[NEGATIONS]].concat())
            }
            Profile::Churn => unreachable!("it borrows the program of another profile"),
        }
    }

    /// Shapes of the `main` kinds, with `others` between and above them.
    fn add_layers(&mut self, main: &[&[&'static str]], others: &[&[&'static str]]) {
        for _ in 0..self.rng.usize(1..=2) {
            self.add_shapes(main, 2);
            match self.rng.u8(..6) {
                0 | 1 => {}
                2 => self.add_free_rule(),
                _ => self.add_shapes(others, 2),
            }
        }
    }

    /// Adds from one to `most` shapes.
    fn add_shapes(&mut self, kinds: &[&[&'static str]], most: usize) {
        for _ in 0..self.rng.usize(1..=most) {
            let kind = self.pick(kinds);
            let shape = self.pick(kind);
            self.add_shape(&[shape]);
        }
    }

    /// Copies some 140 predicates, directly or through each other, into one that the shapes may use.
    fn add_wide_hierarchy(&mut self) {
        let arity = self.pick(&[1, 2, 2, 2]);
        let top = self.draw(arity, true, false, &[]);
        self.defined.push(top);
        let (mut members, nesting) = (vec![top], self.pick(&[0.0, 0.1, 0.9]));
        for _ in 0..self.rng.usize(125..160) {
            let member = self.new_predicate(arity, false);
            let above = if self.chance(nesting) { members[members.len() - 1] } else { top };
            let mut columns: Vec<_> = "xy".chars().take(arity).map(Argument::Variable).collect();
            let head = vec![above.atom(columns.clone())];
            if self.chance(0.2) {
                columns.reverse();
            }
            self.rules.push(Rule { head, body: vec![Literal::Atom(member.atom(columns))], spelling: 0 });
            members.push(member);
        }
    }

    /// Rules and facts for a store that has settled on its plan. They are what voids a rewrite.
    fn add_afterthoughts(&mut self) {
        if self.chance(0.5) {
            self.add_shapes(&[CLOSURES, UNIONS, UNIONS, READERS], 1);
        }
        self.add_stray_facts();
    }

    /// Deals the rules and facts made so far out to at most `most` steps.
    fn deal(&mut self, most: usize) -> Vec<Step> {
        let mut steps = vec![Step::default(); self.rng.usize(1..=most)];
        let (late_rules, late_facts) = (self.pick(&[0.0, 0.2, 0.5, 1.0]), self.pick(&[0.1, 0.5, 1.0]));
        let Self { rng, rules, facts, .. } = self;
        rng.shuffle(rules);
        rng.shuffle(facts);
        let count = steps.len();
        let mut when = |late: f64| if rng.f64() < late { rng.usize(..count) } else { 0 };
        rules.drain(..).for_each(|rule| steps[when(late_rules)].added.rules.push(rule));
        facts.drain(..).for_each(|fact| steps[when(late_facts)].added.facts.push(fact));
        for step in &mut steps[..count - 1] {
            step.call = match rng.u8(..12) {
                0 => Call::Load,
                1 => Call::LoadAndExplain,
                2..6 => Call::Update,
                _ => Call::AddOrRemove,
            };
        }
        steps
    }
}
