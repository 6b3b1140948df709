//! The load cases and combinations that an analysis solves for.

use crate::study::{AnalysisRequest, Study};

/// A load case or a combination that an analysis solves for.
pub struct LoadedColumn<'a> {
    pub name: &'a str,
    /// The load cases that it is made of, each as its index in the study and its factor.
    pub factors: Vec<(usize, f64)>,
}

/// The columns that an analysis solves for. There are none if it names a case that the study lacks.
pub fn columns_for<'a>(study: &'a Study, request: &AnalysisRequest) -> Vec<LoadedColumn<'a>> {
    let cases =
        study.cases.iter().enumerate().map(|(k, case)| LoadedColumn { name: &case.name, factors: vec![(k, 1.0)] });
    let combinations = study
        .combinations
        .iter()
        .map(|combination| LoadedColumn { name: &combination.name, factors: combination.factors.clone() });
    let all = cases.chain(combinations);
    match request {
        AnalysisRequest::Static => all.collect(),
        AnalysisRequest::Modes { .. } => Vec::new(),
        AnalysisRequest::Buckling { case, .. } => all.filter(|column| column.name == case).take(1).collect(),
    }
}
