//! Terms as oxrdf has them.

use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};

use super::Term;

pub fn borrow(term: &oxrdf::Term) -> Term<'_> {
    match term {
        oxrdf::Term::NamedNode(iri) => Term::Iri(iri.as_str()),
        oxrdf::Term::BlankNode(node) => Term::Blank(node.as_str()),
        oxrdf::Term::Literal(literal) => match literal.language() {
            Some(language) => Term::LangString(literal.value(), language),
            None => Term::typed(literal.value(), literal.datatype().as_str()),
        },
    }
}

pub fn own(term: Term<'_>) -> oxrdf::Term {
    to_oxrdf(term).into_owned()
}

pub fn to_oxrdf(term: Term<'_>) -> TermRef<'_> {
    match term {
        Term::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
        Term::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
        Term::String(text) => LiteralRef::new_simple_literal(text).into(),
        Term::LangString(text, language) => {
            LiteralRef::new_language_tagged_literal_unchecked(text, language).into()
        }
        Term::Typed(lexical, datatype) => {
            LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype)).into()
        }
    }
}
