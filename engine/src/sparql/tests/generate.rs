//! Random graphs under rules that use every scheme, and random queries over them.

use fastrand::Rng;

/// `:t` and `:v` are closures, `:s` is a symmetric one, `:i` is an inverse, and `:u`, `:w` and `:C` are unions.
pub(super) const RULES: &str = "
    :t[?x, ?y] :- :p[?x, ?y] .  :t[?x, ?z] :- :t[?x, ?y], :t[?y, ?z] .
    :i[?y, ?x] :- :t[?x, ?y] .
    :v[?x, ?y] :- :r[?x, ?y] .  :v[?x, ?z] :- :v[?x, ?y], :v[?y, ?z] .
    :s[?x, ?y] :- :q[?x, ?y] .  :s[?y, ?x] :- :s[?x, ?y] .  :s[?x, ?z] :- :s[?x, ?y], :s[?y, ?z] .
    :u[?x, ?y] :- :t[?x, ?y] .  :u[?x, ?y] :- :i[?x, ?y] .  :u[?x, ?y] :- :q[?x, ?y] .
    :w[?x, ?y] :- :t[?x, ?y] .  :w[?y, ?x] :- :v[?x, ?y] .
    :C[?x] :- :A[?x] .  :C[?y] :- :t[?x, ?y] .
    table(:n0, :n1) .
";

pub(super) const PROPERTIES: [&str; 11] =
    [":p", ":q", ":r", ":t", ":i", ":v", ":s", ":u", ":w", ":value", "rdf:type"];
/// They are nodes too, so that a variable can be both.
pub(super) const GRAPHS: [&str; 3] = [":n0", ":n1", ":n2"];
const CLASSES: [&str; 3] = [":A", ":B", ":C"];
const LITERALS: [&str; 4] = ["1", "2", "30", "\"a\""];
const VARIABLES: [&str; 4] = ["?a", "?b", "?c", "?d"];

pub(super) struct Generator {
    random: Rng,
    nodes: usize,
    /// The triple patterns that the query may still have.
    budget: usize,
    fresh: usize,
    /// spareval takes the outer variables for shared ones in a `MINUS` inside `EXISTS`.
    is_in_exists: bool,
    /// The graphs that `GRAPH` sees, if the query may have it.
    visible: Option<Vec<&'static str>>,
}

/// A query, and the same in terms that spareval gets right.
pub(super) struct Sample {
    pub(super) ours: String,
    /// It has no `FROM`.
    pub(super) theirs: String,
    /// The graphs whose merge is the default graph, unless that is the store's.
    pub(super) merged: Option<Vec<&'static str>>,
}

/// Splits each `«ours¦theirs»`.
fn sides(text: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let pieces = text.split(['«', '»']).enumerate();
        pieces
            .map(|(at, piece)| if at % 2 == 0 { piece } else { piece.split('¦').nth(side).unwrap() })
            .collect()
    })
}

impl Generator {
    pub(super) fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        Self { nodes: random.usize(3..8), random, budget: 0, fresh: 0, is_in_exists: false, visible: None }
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].to_owned()
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    fn node(&mut self) -> String {
        format!(":n{}", self.random.usize(..self.nodes))
    }

    fn variable(&mut self) -> String {
        self.pick(&VARIABLES)
    }

    fn fresh(&mut self) -> String {
        self.fresh += 1;
        format!("?f{}", self.fresh)
    }

    /// Every node is in the graph, since spareval finds no path of length zero from one that is not.
    pub(super) fn facts(&mut self) -> String {
        let mut facts = String::new();
        for node in 0..self.nodes {
            facts += &format!("{}[:n{node}] .\n", self.pick(&CLASSES));
        }
        for _ in 0..self.random.usize(2..12) {
            let (property, subject) =
                (self.pick(&[":p", ":p", ":p", ":q", ":r", ":r", ":u", ":value", ":value"]), self.node());
            let object =
                if property == ":value" || self.one_in(20) { self.pick(&LITERALS) } else { self.node() };
            facts += &format!("{property}[{subject}, {object}] .\n");
        }
        facts
    }

    /// In TriG.
    pub(super) fn named_graphs(&mut self) -> String {
        let mut text = String::new();
        for graph in GRAPHS {
            for fact in self.facts().lines() {
                let (name, arguments) = fact.trim_end_matches("] .").split_once('[').unwrap();
                text += &match arguments.split_once(", ") {
                    Some((subject, object)) => format!("{graph} {{ {subject} {name} {object} }}\n"),
                    None => format!("{graph} {{ {arguments} a {name} }}\n"),
                };
            }
        }
        text
    }

    pub(super) fn query(&mut self, has_graphs: bool) -> Sample {
        self.visible = has_graphs.then(|| GRAPHS.to_vec());
        let (mut merged, mut dataset) = (None, String::new());
        if has_graphs && self.one_in(3) {
            let [default, named] = [1, 0].map(|least| {
                let count = self.random.usize(least..4);
                self.random.choose_multiple(GRAPHS, count)
            });
            dataset.extend(default.iter().map(|graph| format!("FROM {graph} ")));
            dataset.extend(named.iter().map(|graph| format!("FROM NAMED {graph} ")));
            (merged, self.visible) = (Some(default), Some(named));
        }
        (self.budget, self.fresh) = (self.random.usize(1..6), 0);
        let depth = [0, 0, 1, 2, 3][self.random.usize(..5)];
        let text = match self.random.u32(..12) {
            0 => format!("ASK {}", self.group(depth)),
            1 => {
                format!("CONSTRUCT {{ {} :made {} }} {}", self.variable(), self.variable(), self.group(depth))
            }
            _ => self.select(depth),
        };
        let [mut ours, theirs] = sides(&text);
        let template_end = if ours.starts_with("CONSTRUCT") { ours.find('}').unwrap() } else { 0 };
        ours.insert_str(template_end + ours[template_end..].find('{').unwrap(), &dataset);
        Sample { ours, theirs, merged }
    }

    /// spareval moves a graph's variable into the patterns, so it is given the standard's definition.
    fn in_graph(&mut self, depth: u32, visible: &[&str]) -> String {
        let [ours, theirs] = sides(&self.group(depth));
        let name = if self.one_in(3) { self.node() } else { self.pick(&["?a", "?d", "?g", "?g"]) };
        let mut branches = vec!["{ FILTER(1 = 2) }".to_owned()];
        for graph in visible {
            if name.starts_with('?') {
                branches.push(format!("{{ GRAPH {graph} {theirs} VALUES {name} {{ {graph} }} }}"));
            } else if name == *graph {
                branches.push(format!("{{ GRAPH {graph} {theirs} }}"));
            }
        }
        format!("«GRAPH {name} {ours}¦{}»", branches.join(" UNION "))
    }

    fn some_variables(&mut self, least: usize) -> Vec<&'static str> {
        let count = self.random.usize(least..3);
        self.random.choose_multiple(VARIABLES, count)
    }

    fn select(&mut self, depth: u32) -> String {
        let (pattern, distinct) = (self.group(depth), self.pick(&["", "", "DISTINCT"]));
        let (columns, mut text) = match self.random.u32(..5) {
            0 => return format!("SELECT {distinct} * {pattern}"),
            1 | 2 => {
                let columns = self.some_variables(1).join(" ");
                (columns.clone(), format!("SELECT {distinct} {columns} {pattern}"))
            }
            _ => {
                let (mut columns, mut measures) = (self.some_variables(0).join(" "), String::new());
                let (keys, grouping) = (columns.clone(), if columns.is_empty() { "" } else { "GROUP BY" });
                for _ in 0..self.random.usize(1..3) {
                    let (name, argument) = (self.fresh(), self.variable());
                    let forms = [
                        "COUNT(*)",
                        "COUNT(*)",
                        "COUNT(*)",
                        "COUNT(#)",
                        "COUNT(DISTINCT #)",
                        "MAX(#)",
                        "SUM(#)",
                    ];
                    measures += &format!(" ({} AS {name})", self.pick(&forms).replace('#', &argument));
                    columns += &format!(" {name}");
                }
                (columns, format!("SELECT {distinct} {keys}{measures} {pattern} {grouping} {keys}"))
            }
        };
        if self.one_in(4) {
            let keys: Vec<_> = columns
                .split_whitespace()
                .map(|key| format!("{}({key})", self.pick(&["ASC", "DESC"])))
                .collect();
            text += &format!(
                " ORDER BY {} LIMIT {} OFFSET {}",
                keys.join(" "),
                self.random.u32(1..9),
                self.random.u32(..3)
            );
        }
        text
    }

    fn group(&mut self, depth: u32) -> String {
        let mut text = String::from("{ ");
        for _ in 0..self.random.usize(1..if depth == 0 { 5 } else { 4 }) {
            if self.budget == 0 {
                break;
            }
            text += &self.element(depth);
            text += " . ";
        }
        if self.one_in(4) {
            text += &format!("FILTER({}) ", self.condition(depth));
        }
        text + "}"
    }

    fn element(&mut self, depth: u32) -> String {
        if let Some(visible) = self.visible.clone()
            && self.one_in(if depth == 0 { 8 } else { 3 })
        {
            return self.in_graph(depth.saturating_sub(1), &visible);
        }
        match if depth == 0 { 99 } else { self.random.u32(..16) } {
            0..=2 => format!("OPTIONAL {}", self.group(depth - 1)),
            3 => format!("{} UNION {}", self.group(depth - 1), self.group(depth - 1)),
            4 if !self.is_in_exists => format!("MINUS {}", self.group(depth - 1)),
            5 => self.group(depth - 1),
            6 => format!("{{ {} }}", self.select(depth - 1)),
            7 => {
                let mut cell = || if self.one_in(5) { "UNDEF".to_owned() } else { self.node() };
                let rows: String = (0..3).map(|_| format!("({} {}) ", cell(), cell())).collect();
                format!("VALUES ({}) {{ {rows}}}", self.some_variables(2).join(" "))
            }
            8 => {
                let (first, second) = (self.variable(), self.variable());
                let value = self.pick(&["#", "COALESCE(#, @)", "# + 1", "IF(BOUND(#), :n1, @)"]);
                format!("BIND({} AS {})", value.replace('#', &first).replace('@', &second), self.fresh())
            }
            9 if !self.is_in_exists => {
                let (subject, object) = (self.node(), self.fresh());
                format!("{{ {subject} :u {object} BIND({object} AS {}) }}", self.variable())
            }
            _ => self.triple(),
        }
    }

    fn end(&mut self) -> String {
        if self.one_in(6) { self.node() } else { self.variable() }
    }

    fn triple(&mut self) -> String {
        self.budget = self.budget.saturating_sub(1);
        let (subject, object) = (self.end(), self.end());
        let (first, second) = (self.pick(&PROPERTIES), self.pick(&PROPERTIES));
        match self.random.u32(..20) {
            0..=3 => format!("{subject} a {}", self.pick(&CLASSES)),
            4 => format!("{subject} {} {object}", self.pick(&["?e", "?e", "?a"])),
            5..=7 => format!("{subject} {}{} {object}", self.path(2), self.pick(&["+", "*", "+", "*", "?"])),
            8 => format!(
                "«{subject} {first}|^{second} {object}¦{{ {subject} {first} {object} }} UNION {{ {object} {second} {subject} }}»"
            ),
            9 => {
                let pattern = format!("{subject} ?z {object} FILTER(?z NOT IN ({first}, {second}))");
                let ends =
                    [&subject, &object].map(|end| if end.starts_with('?') { end.as_str() } else { "" });
                let ends = if ends[0] == ends[1] { ends[0].to_owned() } else { ends.join(" ") };
                match ends.trim() {
                    "" => format!("{subject} {first} {object}"),
                    _ => format!(
                        "«{subject} !({first}|{second}) {object}¦{{ SELECT {ends} {{ {pattern} }} }}»"
                    ),
                }
            }
            10 => format!("{subject} {first}/{second} {object}"),
            _ => format!("{subject} {first} {object}"),
        }
    }

    fn path(&mut self, depth: u32) -> String {
        match if depth == 0 { 99 } else { self.random.u32(..12) } {
            0 => format!("({}/{})", self.path(depth - 1), self.path(depth - 1)),
            1 | 2 => format!("({}|{})", self.path(depth - 1), self.path(depth - 1)),
            3 => format!("(^{})", self.path(depth - 1)),
            4 => format!("({}{})", self.path(depth - 1), self.pick(&["+", "*", "?"])),
            5 => "(!(:u|:w|:s|:t|:i))".to_owned(),
            6 => "(:q|^:q)".to_owned(),
            _ => self.pick(&PROPERTIES),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let (first, second, node) = (self.variable(), self.variable(), self.node());
        match self.random.u32(..if depth == 0 { 8 } else { 14 }) {
            0 => format!("{first} != {second}"),
            1 => format!("{first} = {node}"),
            2 => format!("{}BOUND({first})", self.pick(&["", "!"])),
            3 => format!("{first} IN ({node}, {}, \"a\")", self.node()),
            4 => format!("{first} >= 2"),
            5 => format!("STR({first}) < STR({second})"),
            6 => format!("isLiteral({first})"),
            7 => format!("({} {} {})", self.condition(0), self.pick(&["||", "&&"]), self.condition(0)),
            _ => {
                let was_in_exists = std::mem::replace(&mut self.is_in_exists, true);
                self.budget += 1;
                let pattern = self.group(depth - 1);
                self.is_in_exists = was_in_exists;
                format!("{} EXISTS {pattern}", self.pick(&["", "NOT"]))
            }
        }
    }
}
