//! Cyclic bodies and wide atoms on graphs with a dense core, so that rows are bitmaps and loops are long.
//! The notation is that of [`forms`](super::forms).

use super::Generator;
use crate::tests::model::Value;

pub(super) const DENSE: &[&str] = &[
    // Rows that stay the same while a loop turns.
    "T(x,y,z) :- E(x,y) E(y,z) E(x,z)",
    "T(x,y,z) :- E(x,y) F(y,z) E(z,x) A(z)",
    "T(x,y,z) :- E(x,y) E(y,z) E(x,z) <(x,y) <(y,z); W(x,y,z,w) :- T(x,y,z) E(x,w) E(y,w) E(z,w) <(z,w)",
    "T(x,y,z) :- E(x,y) E(y,z) E(x,z) not{ F(y,z) } !=(x,z)",
    "S(x,z) :- E(x,y) F(y,z) A(z) B(z)",
    "S(x,y) :- E(x,y) not{ F(x,z) F(z,w) E(y,w) A(w) }",
    "S(x,y) :- E(x,y); S(x,z) :- S(x,y) F(y,z) S(z,x)",
    "P(x,y) :- E(x,y); P(x,z) :- P(x,y) P(y,z); T(x,y,z) :- F(x,y) P(y,z) F(x,z)",
    "U(x,y) :- E(x,y); U(x,y) :- F(y,x); T(x,y,z) :- E(x,y) U(y,z) U(x,z)",
    // Images that are thinned out, and rows that are shared and then grow.
    "S(x,z) :- E(x,y) F(y,z) E(x,z) not{ F(z,x) }",
    "S(x,y) :- E(z,x) E(z,y) !=(x,y); S(x,y) :- F(u,x) S(u,v) F(v,y)",
    "S(x,z) :- E(x,y) F(y,z); S(x,y) :- A(x) E(x,y); S(x,K) :- S(x,x)",
    "S(x,w) :- E(x,y) F(y,z) R(z,w); T(x,u,w) :- A(x) E(x,y) F(y,z) V(u,z,w) B(u)",
    // Scans.
    "S(x,z) :- V(x,y,z) E(y,z)",
    "S(y,x) :- V(x,y,z) E(x,y) >=(x,y) not{ F(y,x) }",
    "A(z) :- W(x,x,y,z) B(y)",
    "T(z,x,w) :- W(x,K,z,y) E(z,w) V(x,z,u)",
    "S(x,y) :- W(x,y,z,x); N() :- V(x,y,K) E(y,x)",
    "V(x,y,w) :- V(x,y,z) E(z,w) A(w); V(y,x,z) :- V(x,y,z) B(x)",
    "V(x,y,z) :- T(x,y,z); V(x,y,z) :- E(x,y) F(x,z) A(z); S(y,n) :- on(y){ V(x,y,z) COUNT(n) }",
    "T(x,n,m) :- on(x){ W(y,x,z,w) SUM(z,n) COUNT!(w,m) }",
    // The extremes of a closure's rows.
    "P(x,y) :- E(x,y); P(x,z) :- P(x,y) P(y,z); T(x,n,m) :- on(x){ P(x,y) MIN(y,n) MAX(y,m) }",
    "P(x,y) :- E(x,y); P(x,z) :- P(x,y) P(y,z); U(x,y) :- P(y,x); U(x,y) :- F(x,y); S(z,n) :- on(z){ U(y,x) F(x,z) MAX(y,n) }",
    "P(x,y) :- F(x,y); P(y,x) :- P(x,y); P(x,z) :- P(x,y) P(y,z); S(x,n) :- on(x){ P(x,y) MIN(y,n) }",
    // Counts of whole sets.
    "S(x,n) :- on(x){ E(x,y) F(y,z) COUNT!(z,n) }",
    "S(x,n) :- on(x){ E(x,y) F(y,z) E(x,z) A(y) COUNT!(z,n) }",
    "S(x,n) :- on(x){ E(x,y) F(y,z) <(y,z) COUNT!(y,n) }",
    "S(g,n) :- on(g){ E(x,y) mod(x,3,g) COUNT!(y,n) }",
    "T(x,y,n) :- on(x,y){ E(x,z) F(y,z) V(x,z,w) COUNT!(z,n) }",
    "A(n) :- on{ V(x,y,z) E(x,z) COUNT!(y,n) }",
    "A(n) :- on{ E(x,y) F(y,z) not{ E(x,z) } COUNT!(z,n) }",
    "P(x,y) :- E(x,y); P(x,z) :- P(x,y) P(y,z); S(y,n) :- on(y){ P(x,y) COUNT!(x,n) }; A(n) :- on{ P(x,y) COUNT!(y,n) }",
    "P(x,y) :- E(x,y); P(x,z) :- P(x,y) P(y,z); U(x,y) :- P(x,y); U(x,y) :- P(y,x); U(x,y) :- F(x,y); S(x,n) :- on(x){ U(x,y) COUNT(n) }",
];

/// Flows along edges, and tables that are stored the other way round.
pub(super) const FLOWS: &[&str] = &[
    "T(x,y,z) :- V(x,y,z) A(x); T(x,y,w) :- T(x,y,z) E(z,w) not{ F(x,w) }",
    "T(x,y,z) :- V(x,y,z) A(y); T(w,y,z) :- T(x,y,z) V(w,x,y)",
    "T(x,y,z) :- E(x,y) F(y,z); T(w,y,z) :- T(x,y,z) E(w,x); T(w,y,z) :- T(x,y,z) F(x,w) A(w)",
    "S(x,y) :- F(x,y) A(x); S(z,y) :- S(x,y) E(x,z) not{ F(y,z) }",
    "S(x,y) :- F(x,y) A(x); S(x,z) :- S(x,y) E(y,z) A(z); S(x,z) :- S(x,y) V(y,z,w) B(w)",
    "S(x,x) :- A(x); S(x,z) :- S(x,y) E(y,z) not{ F(x,z) }; S(x,w) :- S(x,y) S(x,z) V(y,z,w) B(y)",
    "S(x,y) :- E(x,y) B(y); S(x,z) :- S(x,y) F(y,z) A(y); S(x,z) :- S(x,y) E(z,y) B(z); U(x,n) :- on(x){ S(x,y) COUNT(n) }",
];

impl Generator {
    /// A few keys hold most nodes, and the others hold a few.
    pub(super) fn dense_rows(&mut self, arity: usize) -> Vec<Vec<Value>> {
        let Some(key_len) = arity.checked_sub(1) else { return vec![Vec::new()] };
        let mut rows = Vec::new();
        for number in 0..if key_len == 0 { 1 } else { self.nodes.len() } {
            let among = if number < 5 { 6 } else { self.nodes.len() };
            let key: Vec<_> = (0..key_len).map(|_| self.nodes[self.rng.usize(..among)]).collect();
            let share = if number < 5 { self.pick(&[0.3, 0.8, 0.95]) } else { 0.07 };
            for node in self.nodes.clone() {
                rows.extend(self.chance(share).then(|| [&key[..], &[node]].concat()));
            }
        }
        rows
    }
}
