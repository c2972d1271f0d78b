/// The middle and the extremes of repeated measurements.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub(crate) struct Summary {
    pub(crate) median: f64,
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) runs: usize,
}

impl Summary {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let (least, most, runs) = (*values.first()?, *values.last()?, values.len());
        Some(Self { median: values[(runs - 1) / 2].midpoint(values[runs / 2]), least, most, runs })
    }

    /// Half the range, as a share of the median. One run has none.
    pub(crate) fn spread(self) -> Option<f64> {
        (self.runs > 1 && self.median > 0.0).then(|| (self.most - self.least) / 2.0 / self.median)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_ignores_order_and_outliers() {
        let summary = Summary::of([9.0, 1.0, 2.0]).unwrap();
        assert_eq!(summary, Summary { median: 2.0, least: 1.0, most: 9.0, runs: 3 });
        assert_eq!(summary.spread(), Some(2.0));
        assert_eq!(Summary::of([4.0, 1.0, 2.0, 100.0]).unwrap().median, 3.0);
    }

    #[test]
    fn too_few_runs_give_no_figure() {
        assert_eq!(Summary::of([]), None);
        assert_eq!(Summary::of([1.0]).unwrap().spread(), None);
        assert_eq!(Summary::of([0.0, 0.0]).unwrap().spread(), None);
    }
}
