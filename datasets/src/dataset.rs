use std::fmt;
use std::io::{self, BufWriter, Write};

use crate::categories::CategoryGraph;
use crate::objects::{self, ObjectTable};
use crate::pointers::{self, PointerTable};
use crate::{campus, graphs, ontology};

/// The seed behind every documented figure.
pub const DEFAULT_SEED: u64 = 0;
/// The number of categories at which [`Dataset::Categories`] has about the size of DBpedia's graph.
pub const DEFAULT_CATEGORIES: u32 = 1_370_000;

/// A generator and its size. The same arguments and seed give the same bytes on every platform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::Subcommand)]
#[non_exhaustive]
pub enum Dataset {
    /// A random directed acyclic graph, as TSV.
    Dag {
        /// The number of nodes to draw from.
        nodes: u32,
        /// The number of distinct edges.
        edges: u64,
    },
    /// A synthetic stand-in for DBpedia's category graph, as TSV rows of child and parent.
    Categories {
        /// The share of the edges to keep, from 0 to 100. A larger share contains every smaller one.
        percent: u8,
        /// The number of categories, at least 40.
        #[arg(long, default_value_t = DEFAULT_CATEGORIES)]
        categories: u32,
    },
    /// The category graph in SKOS, with labels and articles, as N-Triples.
    Skos {
        /// The share of the triples to keep, from 0 to 100.
        percent: u8,
        /// The number of articles, each with 15 triples.
        articles: u64,
        /// The number of categories, at least 40.
        #[arg(long, default_value_t = DEFAULT_CATEGORIES)]
        categories: u32,
    },
    /// A single path, as TSV.
    Chain {
        /// The length of the path.
        edges: u64,
    },
    /// A random tree, as TSV rows of child and parent.
    Tree {
        /// The number of edges.
        edges: u64,
    },
    /// A grid whose edges lead right and down, as TSV.
    Grid {
        /// The number of nodes in a row.
        width: u32,
        /// The number of nodes in a column.
        height: u32,
    },
    /// One table of a synthetic program for the pointer analyses, as TSV.
    Pointers {
        /// The table to write.
        table: PointerTable,
        /// The number of functions, each with 200 variables.
        functions: u32,
    },
    /// Instance data for the ontology of `ontology-rules`, as N-Triples.
    Ontology {
        /// The number of individuals, at least 10.
        individuals: u64,
    },
    /// The rules of an ontology of relations. They are the same for every size and seed.
    OntologyRules,
    /// A university with its OWL axioms, as Turtle.
    Campus {
        /// The number of departments, each with about 3,700 triples.
        departments: u32,
    },
    /// One table of a synthetic object-oriented program, as TSV.
    Objects {
        /// The table to write.
        table: ObjectTable,
        /// The number of packages, each with 30 methods.
        packages: u32,
    },
    /// A path whose nodes each have an edge to and from one hub, as TSV.
    Hub {
        /// The number of nodes on the path.
        nodes: u64,
    },
}

impl Dataset {
    /// The file extension of what [`write`](Self::write) gives, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Dag { .. }
            | Self::Categories { .. }
            | Self::Chain { .. }
            | Self::Tree { .. }
            | Self::Grid { .. }
            | Self::Hub { .. }
            | Self::Objects { .. }
            | Self::Pointers { .. } => "tsv",
            Self::Skos { .. } | Self::Ontology { .. } => "nt",
            Self::OntologyRules => "dlog",
            Self::Campus { .. } => "ttl",
        }
    }

    /// Streams the data to `out`, which needs no buffer of its own.
    ///
    /// # Errors
    /// [`io::ErrorKind::InvalidInput`] for impossible arguments, before anything is written, and any
    /// error of `out`.
    pub fn write(self, seed: u64, mut out: impl Write) -> io::Result<()> {
        let out = &mut BufWriter::with_capacity(64 << 10, &mut out as &mut dyn Write);
        match self {
            Self::Dag { nodes, edges } => graphs::write_dag(nodes, edges, seed, out),
            Self::Categories { percent, categories } => {
                CategoryGraph::new(categories, percent, seed)?.write_tsv(out)
            }
            Self::Skos { percent, articles, categories } => {
                CategoryGraph::new(categories, percent, seed)?.write_skos(articles, out)
            }
            Self::Chain { edges } => graphs::write_chain(edges, out),
            Self::Tree { edges } => graphs::write_tree(edges, seed, out),
            Self::Pointers { table, functions } => pointers::write(table, functions, seed, out),
            Self::Objects { table, packages } => objects::write(table, packages, seed, out),
            Self::Hub { nodes } => graphs::write_hub(nodes, out),
            Self::Grid { width, height } => graphs::write_grid(width, height, out),
            Self::Ontology { individuals } => ontology::write_triples(individuals, seed, out),
            Self::OntologyRules => ontology::write_rules(out),
            Self::Campus { departments } => campus::write(departments, seed, out),
        }?;
        out.flush()
    }
}

/// The arguments that make `foldlog-datasets` write this data set.
impl fmt::Display for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = |categories| match categories {
            DEFAULT_CATEGORIES => String::new(),
            other => format!(" --categories {other}"),
        };
        match *self {
            Self::Dag { nodes, edges } => write!(f, "dag {nodes} {edges}"),
            Self::Categories { percent, categories } => write!(f, "categories {percent}{}", size(categories)),
            Self::Skos { percent, articles, categories } => {
                write!(f, "skos {percent} {articles}{}", size(categories))
            }
            Self::Chain { edges } => write!(f, "chain {edges}"),
            Self::Tree { edges } => write!(f, "tree {edges}"),
            Self::Grid { width, height } => write!(f, "grid {width} {height}"),
            Self::Pointers { table, functions } => write!(f, "pointers {} {functions}", table.name()),
            Self::Ontology { individuals } => write!(f, "ontology {individuals}"),
            Self::Objects { table, packages } => write!(f, "objects {} {packages}", table.name()),
            Self::Hub { nodes } => write!(f, "hub {nodes}"),
            Self::OntologyRules => f.write_str("ontology-rules"),
            Self::Campus { departments } => write!(f, "campus {departments}"),
        }
    }
}
