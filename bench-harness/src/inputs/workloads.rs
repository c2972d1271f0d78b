//! The workloads that tables choose from. Public data is used where it is given, else a stand-in.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use foldlog_datasets::{DEFAULT_CATEGORIES, Dataset, PointerTable};

use super::{Cache, Input, Program, Workload, known_counts};
use crate::preset::Preset;
use crate::{repository, tell};

/// With this many articles, `skos 100` has about as many triples as DBpedia.
const DBPEDIA_ARTICLES: u32 = 5_800_000;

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

    pub(crate) fn over_graph(&self, program: Program, graph: Dataset) -> Result<Workload> {
        let edges = Input::table("edge", self.cache.generated(graph)?);
        Ok(Workload::new(graph.to_string(), Some(program.rules()), vec![edges]))
    }

    pub(crate) fn closure(&self, graph: Dataset) -> Result<Workload> {
        let workload = Workload {
            known_counts: known_counts::closure(graph),
            ..self.over_graph(Program::CLOSURE, graph)?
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
        Ok(Workload { known_counts, ..Workload::new("DAG-R", Some(rules), vec![Input::rdf(data)]) })
    }

    /// DAG-R as the table `edge`. It must be renumbered before it is run.
    pub(crate) fn dag_r_edges(&self) -> Result<Workload> {
        let Some(data) = self.public("paper/DAG.ttl.gz") else { return self.dag_r_stand_in() };
        let workload =
            Workload::new("DAG-R", Some(Program::CLOSURE.rules()), vec![Input::table("edge", data)]);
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
        let workload = Workload::new("Relations", Some(rules), vec![Input::rdf(data)]);
        Ok(Workload { known_counts: known_counts::relations(), ..workload })
    }

    pub(crate) fn ontology(&self, individuals: u64) -> Result<Workload> {
        let (rules, data) =
            (self.cache.generated(Dataset::OntologyRules)?, Dataset::Ontology { individuals });
        Ok(Workload::new(data.to_string(), Some(rules), vec![Input::rdf(self.cache.generated(data)?)]))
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
        let rules = rules.unwrap_or_else(|| repository().join("datasets/programs/skos.dlog"));
        let workload = Workload::new(data.to_string(), Some(rules), vec![Input::rdf(file)]);
        Ok(Workload { known_counts: known_counts::skos(percent, categories), ..workload }
            .standing_in_for("DBpedia"))
    }

    /// An uncompressed file, and no rules.
    pub(crate) fn loading(&self, data: Dataset) -> Result<Workload> {
        let table = (data.extension() == "tsv").then_some("edge");
        Ok(Workload::new(data.to_string(), None, vec![Input { table, path: self.cache.generated(data)? }]))
    }

    /// `program` on the public graph of this name.
    pub(crate) fn public_graph(&self, program: Program, name: &str, stand_in: Dataset) -> Result<Workload> {
        let Some(edges) = self.public(&format!("graphs/{name}.tsv.gz")) else {
            return Ok(self.over_graph(program, stand_in)?.standing_in_for(name));
        };
        let workload = Workload::new(name, Some(program.rules()), vec![Input::table("edge", edges)]);
        Ok(Workload { known_counts: known_counts::public(program, name), ..workload })
    }

    /// `program` on the statements of the SPEC benchmark of this name.
    pub(crate) fn pointer_analysis(&self, program: Program, name: &str) -> Result<Workload> {
        let file = |table: &PointerTable| {
            Some(Input::table(table.name(), self.public(&format!("alias/{name}/{}.tsv.gz", table.name()))?))
        };
        let Some(inputs) = pointer_tables(program).iter().map(file).collect() else {
            return Ok(self.pointers(program, self.preset.pick(3, 50, 1_000))?.standing_in_for(name));
        };
        let workload = Workload::new(name, Some(program.rules()), inputs);
        Ok(Workload { known_counts: known_counts::public(program, name), ..workload })
    }

    pub(crate) fn pointers(&self, program: Program, functions: u32) -> Result<Workload> {
        let input = |&table: &PointerTable| {
            Ok(Input::table(table.name(), self.cache.generated(Dataset::Pointers { table, functions })?))
        };
        let inputs = pointer_tables(program).iter().map(input).collect::<Result<_>>()?;
        Ok(Workload::new(format!("pointers {functions}"), Some(program.rules()), inputs))
    }
}

fn pointer_tables(program: Program) -> &'static [PointerTable] {
    match program {
        Program::FIELD_ALIAS => &[PointerTable::Assign, PointerTable::Dereference, PointerTable::Field],
        _ => &[PointerTable::Assign, PointerTable::Dereference],
    }
}
