//! The workloads that tables choose from. Public data is used where it is given, else a stand-in.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use foldlog_datasets::{DEFAULT_CATEGORIES, Dataset, ObjectTable, PointerTable};

use super::{Cache, Input, Program, Workload, known_counts, rule_file, turtle};
use crate::console::tell;
use crate::preset::Preset;

/// With this many articles, `skos 100` has about as many triples as DBpedia.
const DBPEDIA_ARTICLES: u32 = 5_800_000;

const LUBM_DATA: &str = "lubm/lubm1.nt.gz";

pub(crate) struct Workloads {
    pub(crate) cache: Cache,
    data: Option<PathBuf>,
    preset: Preset,
}

impl Workloads {
    pub(crate) fn new(cache: Cache, data: Option<&Path>, preset: Preset) -> Result<Self> {
        let open = |folder: &Path| {
            ensure!(folder.is_dir(), "--data {} is not a folder", folder.display());
            folder.canonicalize().context("cannot open the data folder")
        };
        Ok(Self { cache, data: data.map(open).transpose()?, preset })
    }

    fn public(&self, name: &str) -> Option<PathBuf> {
        let path = self.data.as_ref()?.join(name);
        if !path.exists() {
            tell(format_args!("warning: {} is missing, so a stand-in is used", path.display()));
            return None;
        }
        Some(path)
    }

    pub(crate) fn over_graph(&self, program: &str, graph: Dataset) -> Result<Workload> {
        let edges = Input::table("edge", self.cache.generated(graph)?);
        Ok(Workload::new(graph.to_string(), Some(rule_file(program)), vec![edges]))
    }

    pub(crate) fn closure(&self, graph: Dataset) -> Result<Workload> {
        let workload = Workload {
            known_counts: known_counts::closure(graph),
            ..self.over_graph(Program::CLOSURE.name, graph)?
        };
        Ok(match graph {
            Dataset::Categories { .. } => workload.standing_in_for("DBpedia"),
            _ => workload,
        })
    }

    pub(crate) fn categories(&self, percent: u8) -> Result<Workload> {
        self.closure(Dataset::Categories { percent, categories: self.preset.scale(DEFAULT_CATEGORIES) })
    }

    /// DAG-R as the paper runs it, in RDF.
    pub(crate) fn dag_r(&self) -> Result<Workload> {
        let Some((rules, data)) = self.public("paper/DAG-R.dlog").zip(self.public("paper/DAG.ttl.gz")) else {
            return self.dag_r_stand_in();
        };
        let known_counts = known_counts::of(&[("<http://dag.org#path>", known_counts::DAG_R_PATHS)]);
        Ok(Workload { known_counts, ..Workload::new("DAG-R", Some(rules), vec![Input::file(data)]) })
    }

    /// DAG-R as the table `edge`. It must be renumbered before it is run.
    pub(crate) fn dag_r_edges(&self) -> Result<Workload> {
        let Some(data) = self.public("paper/DAG.ttl.gz") else { return self.dag_r_stand_in() };
        let workload =
            Workload::new("DAG-R", Some(rule_file(Program::CLOSURE.name)), vec![Input::table("edge", data)]);
        Ok(Workload { known_counts: known_counts::of(&[("path", known_counts::DAG_R_PATHS)]), ..workload })
    }

    fn dag_r_stand_in(&self) -> Result<Workload> {
        let nodes = self.preset.pick(200, 4_000, 10_000);
        Ok(self.closure(Dataset::Dag { nodes, edges: u64::from(nodes) * 10 })?.standing_in_for("DAG-R"))
    }

    pub(crate) fn relations(&self) -> Result<Workload> {
        let public = self.public("paper/Relations.dlog").zip(self.public("paper/Relations.nt.gz"));
        let Some((rules, data)) = public else {
            return Ok(self.ontology(self.preset.pick(300, 20_000, 200_000))?.standing_in_for("Relations"));
        };
        let workload = Workload::new("Relations", Some(rules), vec![Input::file(data)]);
        Ok(Workload { known_counts: known_counts::relations(), ..workload })
    }

    pub(crate) fn ontology(&self, individuals: u64) -> Result<Workload> {
        let (rules, data) =
            (self.cache.generated(Dataset::OntologyRules)?, Dataset::Ontology { individuals });
        Ok(Workload::new(data.to_string(), Some(rules), vec![Input::file(self.cache.generated(data)?)]))
    }

    /// LUBM(1), with its ontology as rules.
    pub(crate) fn lubm(&self) -> Result<Workload> {
        let Some((rules, data)) = self.public("lubm/LUBM_L.dlog").zip(self.public(LUBM_DATA)) else {
            return Ok(self.ontology(self.preset.pick(100, 2_000, 5_000))?.standing_in_for("LUBM(1)"));
        };
        Ok(Workload::new("LUBM(1)", Some(rules), vec![Input::file(data)]))
    }

    /// LUBM(1) and its ontology in one file, under the built-in OWL 2 RL rules.
    pub(crate) fn lubm_in_owl(&self) -> Result<Workload> {
        let Some((ontology, data)) = self.public("lubm/univ-bench.owl").zip(self.public(LUBM_DATA)) else {
            return Ok(self.campus(self.preset.pick(1, 5, 27))?.standing_in_for("LUBM(1)"));
        };
        let workload = in_owl_rl("LUBM(1)", turtle::merge(&self.cache, &ontology, &data)?);
        Ok(Workload { known_counts: known_counts::lubm_in_owl(), ..workload })
    }

    pub(crate) fn campus(&self, departments: u32) -> Result<Workload> {
        let data = Dataset::Campus { departments };
        Ok(in_owl_rl(&data.to_string(), self.cache.generated(data)?))
    }

    /// A share of the stand-in for all of DBpedia. At full size that is 10 GB of text, so it is compressed.
    pub(crate) fn dbpedia(&self, percent: u8) -> Result<Workload> {
        self.skos(percent, self.preset.scale(DBPEDIA_ARTICLES).into(), self.preset.scale(DEFAULT_CATEGORIES))
    }

    /// The whole category graph in SKOS, without articles.
    pub(crate) fn thesaurus(&self) -> Result<Workload> {
        self.thesaurus_part(100)
    }

    pub(crate) fn thesaurus_part(&self, percent: u8) -> Result<Workload> {
        self.skos(percent, 0, self.preset.scale(DEFAULT_CATEGORIES))
    }

    pub(crate) fn skos(&self, percent: u8, articles: u64, categories: u32) -> Result<Workload> {
        let data = Dataset::Skos { percent, articles, categories };
        let file = if articles > 0 { self.cache.compressed(data) } else { self.cache.generated(data) }?;
        let rules = self.public("paper/DBpedia-SKOS.dlog");
        let rules = rules.unwrap_or_else(|| rule_file("skos"));
        let workload = Workload::new(data.to_string(), Some(rules), vec![Input::file(file)]);
        Ok(Workload { known_counts: known_counts::skos(percent, categories), ..workload }
            .standing_in_for("DBpedia"))
    }

    /// An uncompressed file, and no rules.
    pub(crate) fn loading(&self, data: Dataset) -> Result<Workload> {
        let table = (data.extension() == "tsv").then_some("edge");
        Ok(Workload::new(data.to_string(), None, vec![Input { table, path: self.cache.generated(data)? }]))
    }

    /// `program` on the public graph or the SPEC benchmark of this name. The wide programs have only generated data.
    pub(crate) fn general(&self, program: Program, name: &str) -> Result<Workload> {
        let (nodes, edges_per_node) = match program {
            Program::CLOSURE => (self.preset.pick(300, 3_000, 20_000), 4),
            Program::SAME_GENERATION => (self.preset.pick(100, 700, 4_000), 10),
            Program::CLIQUES => self.preset.pick((40, 8), (250, 50), (600, 120)),
            Program::CALL_GRAPH | Program::LIVENESS => {
                return self.objects(program, self.preset.pick(3, 200, 2_000));
            }
            Program::CONTEXTS => return self.objects(program, self.preset.pick(2, 20, 200)),
            _ => return self.pointer_analysis(program, name),
        };
        let stand_in = Dataset::Dag { nodes, edges: u64::from(nodes * edges_per_node) };
        let Some(edges) = self.public(&format!("graphs/{name}.tsv.gz")) else {
            return Ok(self.over_graph(program.name, stand_in)?.standing_in_for(name));
        };
        let workload = Workload::new(name, Some(rule_file(program.name)), vec![Input::table("edge", edges)]);
        Ok(Workload { known_counts: known_counts::public(program, name), ..workload })
    }

    fn pointer_analysis(&self, program: Program, name: &str) -> Result<Workload> {
        let file = |table: &PointerTable| {
            Some(Input::table(table.name(), self.public(&format!("alias/{name}/{}.tsv.gz", table.name()))?))
        };
        let Some(inputs) = pointer_tables(program).iter().map(file).collect() else {
            return Ok(self.pointers(program, self.preset.pick(3, 50, 1_000))?.standing_in_for(name));
        };
        let workload = Workload::new(name, Some(rule_file(program.name)), inputs);
        Ok(Workload { known_counts: known_counts::public(program, name), ..workload })
    }

    pub(crate) fn pointers(&self, program: Program, functions: u32) -> Result<Workload> {
        let input = |&table: &PointerTable| {
            Ok(Input::table(table.name(), self.cache.generated(Dataset::Pointers { table, functions })?))
        };
        let inputs = pointer_tables(program).iter().map(input).collect::<Result<_>>()?;
        Ok(Workload::new(format!("pointers {functions}"), Some(rule_file(program.name)), inputs))
    }
    pub(crate) fn objects(&self, program: Program, packages: u32) -> Result<Workload> {
        let input = |&table: &ObjectTable| {
            Ok(Input::table(table.name(), self.cache.generated(Dataset::Objects { table, packages })?))
        };
        let inputs = object_tables(program).iter().map(input).collect::<Result<_>>()?;
        Ok(Workload::new(format!("objects {packages}"), Some(rule_file(program.name)), inputs))
    }
}

fn in_owl_rl(data: &str, file: PathBuf) -> Workload {
    let label = format!("`--ruleset owl-rl` on {data}");
    Workload { ruleset: Some("owl-rl"), ..Workload::new(label, None, vec![Input::file(file)]) }
}

fn pointer_tables(program: Program) -> &'static [PointerTable] {
    match program {
        Program::FIELD_ALIAS => &[PointerTable::Assign, PointerTable::Dereference, PointerTable::Field],
        _ => &[PointerTable::Assign, PointerTable::Dereference],
    }
}

fn object_tables(program: Program) -> &'static [ObjectTable] {
    use ObjectTable::{Alloc, Call, Copy, Entry, Implements, Load, Method, Next, Reads, Store, Writes};
    match program {
        Program::LIVENESS => &[Next, Reads, Writes],
        _ => &[Copy, Entry, Method, Implements, Alloc, Load, Store, Call],
    }
}
