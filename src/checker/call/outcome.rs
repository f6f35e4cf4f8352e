//! What comes of a call.

use super::fault::{CallError, Fault};
use crate::checker::db::{Db, DefId};
use crate::checker::registry::Rule;
use crate::checker::types::Type;

#[derive(Clone)]
pub(crate) struct Outcome {
    pub(crate) returns: Type,
    pub(crate) errors: Vec<CallError>,
    /// What a plug-in has to say. It is reported, but plays no part in choosing an overload.
    pub(crate) remarks: Vec<CallError>,
    /// For each argument that was inferred again: what was expected of it.
    pub(crate) contexts: Vec<(usize, Type)>,
    /// For each class that was accepted as an argument: the parameter's type, as it is declared.
    pub(crate) classes: Vec<(usize, Type)>,
    /// The `def` of the signature that was chosen.
    pub(crate) source: Option<DefId>,
}

impl Outcome {
    pub(crate) fn returning(returns: Type) -> Self {
        Self {
            returns,
            errors: Vec::new(),
            remarks: Vec::new(),
            contexts: Vec::new(),
            classes: Vec::new(),
            source: None,
        }
    }

    pub(crate) fn failing(fault: Fault, source: Option<DefId>) -> Self {
        Self { errors: vec![CallError { fault, argument: None, source }], ..Self::returning(Type::ERROR) }
    }

    /// The return type, which is a best guess if the call is wrong. The remarks are lost, so an error among them counts.
    pub(crate) fn into_result(self) -> Result<Type, Type> {
        let is_refused = self.remarks.iter().any(|remark| remark.rule() == Rule::EvaluationError);
        if self.errors.is_empty() && !is_refused { Ok(self.returns) } else { Err(self.returns) }
    }

    /// The outcome of a call that turns out as one of `cases`.
    pub(crate) fn either(db: &Db, cases: Vec<Self>) -> Self {
        let mut whole = Self::returning(db.union(cases.iter().map(|case| case.returns)));
        whole.source = cases.first().and_then(|first| first.source);
        cases.into_iter().for_each(|case| whole.absorb(case));
        whole
    }

    /// Takes on the errors of another call that is made with the same arguments.
    pub(super) fn absorb(&mut self, other: Self) {
        self.errors.extend(other.errors);
        self.remarks.extend(other.remarks);
        self.classes.extend(other.classes);
        // An argument that is read in two ways is shown as it is by itself.
        for (position, context) in other.contexts {
            match self.contexts.iter_mut().find(|(own, _)| *own == position) {
                Some((_, own)) if *own != context => *own = Type::UNKNOWN,
                Some(_) => {}
                None => self.contexts.push((position, context)),
            }
        }
    }

    /// The outcome as the caller sees it, when the call checker put an argument of its own in front.
    pub(super) fn without_receiver(mut self) -> Self {
        for error in self.errors.iter_mut().chain(&mut self.remarks) {
            error.argument = error.argument.and_then(|position| position.checked_sub(1));
        }
        for notes in [&mut self.contexts, &mut self.classes] {
            notes.retain_mut(|(position, _)| position.checked_sub(1).map(|shifted| *position = shifted).is_some());
        }
        self
    }
}
