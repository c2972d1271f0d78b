//! A polyhierarchy with a cyclic core, tuned so that its closure grows as that of DBpedia's categories.

use std::fmt;
use std::io::{self, Write};

use crate::random::{Random, Stream};
use crate::{RDF_TYPE, impossible};

const BASE: &str = "http://example.org";
const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";
const SUBJECT: &str = "http://purl.org/dc/terms/subject";

/// One category in this many belongs to the core, which must not be empty.
const CORE_RATIO: u64 = 40;
const SUBJECTS_PER_ARTICLE: u64 = 4;
const LINKS_PER_ARTICLE: u64 = 10;

pub(crate) struct CategoryGraph {
    categories: u64,
    /// The categories below this number have subcategories.
    inner: u64,
    /// The categories below this number are the general ones, densely linked and with cycles.
    core: u64,
    percent: u64,
    seed: u64,
}

impl CategoryGraph {
    pub(crate) fn new(categories: u32, percent: u8, seed: u64) -> io::Result<Self> {
        let (categories, percent) = (u64::from(categories), u64::from(percent));
        if categories < CORE_RATIO {
            return Err(impossible(format!(
                "the graph needs at least {CORE_RATIO} categories, not {categories}"
            )));
        }
        if percent > 100 {
            return Err(impossible(format!("a share is at most 100 percent, not {percent}")));
        }
        Ok(Self { categories, inner: categories * 35 / 100, core: categories / CORE_RATIO, percent, seed })
    }

    pub(crate) fn write_tsv(&self, out: &mut impl Write) -> io::Result<()> {
        self.for_each_edge(|child, parent| writeln!(out, "c{child}\tc{parent}"))
    }

    pub(crate) fn write_skos(&self, articles: u64, out: &mut impl Write) -> io::Result<()> {
        self.for_each_edge(|child, parent| {
            writeln!(out, "<{BASE}/c{child}> <{SKOS}broader> <{BASE}/c{parent}> .")
        })?;
        let mut random = Random::new(self.seed, Stream::Articles);
        let mut sample = Random::new(self.seed, Stream::ArticleSample);
        let mut emit = |triple: fmt::Arguments<'_>| {
            if sample.chance(self.percent) { writeln!(out, "{triple} .") } else { Ok(()) }
        };
        for category in 0..self.categories {
            emit(format_args!("<{BASE}/c{category}> <{RDF_TYPE}> <{SKOS}Concept>"))?;
            emit(format_args!("<{BASE}/c{category}> <{SKOS}prefLabel> \"Category {category}\"@en"))?;
        }
        for article in 0..articles {
            emit(format_args!("<{BASE}/a{article}> <{BASE}/title> \"Article {article}\"@en"))?;
            for _ in 0..SUBJECTS_PER_ARTICLE {
                let category = random.below(self.categories);
                emit(format_args!("<{BASE}/a{article}> <{SUBJECT}> <{BASE}/c{category}>"))?;
            }
            for link in 0..LINKS_PER_ARTICLE {
                let target = random.below(articles);
                emit(format_args!("<{BASE}/a{article}> <{BASE}/link{link}> <{BASE}/a{target}>"))?;
            }
        }
        Ok(())
    }

    fn for_each_edge(&self, mut visit: impl FnMut(u64, u64) -> io::Result<()>) -> io::Result<()> {
        let mut random = Random::new(self.seed, Stream::Edges);
        let mut sample = Random::new(self.seed, Stream::EdgeSample);
        let mut parents = Vec::new();
        for child in 1..self.categories {
            self.choose_parents(child, &mut random, &mut parents);
            for &parent in parents.iter().filter(|_| sample.chance(self.percent)) {
                visit(child, parent)?;
            }
        }
        Ok(())
    }

    fn choose_parents(&self, child: u64, random: &mut Random, parents: &mut Vec<u64>) {
        let Self { categories, inner, core, .. } = *self;
        // Parents lie below `level`. Leaves are spread evenly over the levels of the inner categories.
        let (level, another_parent_percent) = if child < core {
            (child, 68)
        } else if child < inner {
            (child, 55)
        } else {
            (core + (child - inner) * (inner - core) / (categories - inner), 44)
        };
        parents.clear();
        loop {
            let parent = if child < core && random.chance(3) {
                random.below(core)
            } else if random.chance(66) {
                (level / 2 + random.below(64)).min(level - 1)
            } else {
                let bound = random.below(level) + 1;
                random.below(bound)
            };
            if parent != child && !parents.contains(&parent) {
                parents.push(parent);
            }
            if !random.chance(another_parent_percent) {
                return;
            }
        }
    }
}
