//! Slices with literal bounds.

use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::limits::MAX_SLICE_BOUNDS;
use crate::checker::types::{Tuple, Type};

#[derive(Clone, Copy)]
pub(super) struct Slice {
    start: Option<i64>,
    stop: Option<i64>,
    pub(super) step: i64,
}

impl Slice {
    pub(super) fn of(db: &Db, ty: Type) -> Option<Self> {
        let args = db.nominal(ty).filter(|nominal| db.is_known(nominal.class, KnownClass::Slice))?.args;
        let bound = |position: usize| {
            if *args.get(position)? == Type::NONE { Some(None) } else { db.as_int(args[position]).map(Some) }
        };
        Some(Self { start: bound(0)?, stop: bound(1)?, step: bound(2)?.unwrap_or(1) })
    }

    /// The slice that holds the item at `index` alone.
    pub(super) fn at(index: i64) -> Self {
        Self { start: Some(index), stop: index.checked_add(1).filter(|&stop| stop != 0), step: 1 }
    }

    pub(super) fn apply<T: Copy>(self, items: &[T]) -> Vec<T> {
        let len = items.len() as i64;
        let (low, high) = if self.step > 0 { (0, len) } else { (-1, len - 1) };
        let clamp = |bound: i64| if bound < 0 { bound.saturating_add(len) } else { bound }.clamp(low, high);
        let (first, end) = if self.step > 0 { (low, high) } else { (high, low) };
        let (first, end) = (self.start.map_or(first, clamp), self.stop.map_or(end, clamp));
        let positions = std::iter::successors(Some(first), |position| position.checked_add(self.step));
        positions
            .take_while(|&position| if self.step > 0 { position < end } else { position > end })
            .map(|position| items[position as usize])
            .collect()
    }

    pub(super) fn of_tuple(self, db: &Db, tuple: &Tuple) -> Tuple {
        let Some(run) = tuple.run_element(db) else { return Tuple::fixed(self.apply(&tuple.prefix)) };
        let types = [&tuple.prefix[..], &[run], &tuple.suffix[..]].concat();
        let union = |mut positions: Vec<usize>| {
            positions.sort_unstable_by_key(|&position| position as i64 * self.step.signum());
            positions.dedup();
            db.union(positions.into_iter().map(|position| types[position]))
        };
        let bounds = [self.start.unwrap_or(0), self.stop.unwrap_or(0), self.step].map(i64::unsigned_abs);
        let longest = bounds.into_iter().fold(2, u64::saturating_add);
        if longest > MAX_SLICE_BOUNDS {
            return Tuple::homogeneous(union((0..types.len()).collect()));
        }
        // Each row lists the positions in `types` that the slice takes for one length of the run.
        let at_run = tuple.prefix.len();
        let row = |len| {
            let all = (0..at_run).chain(std::iter::repeat_n(at_run, len)).chain(at_run + 1..types.len());
            self.apply(&all.collect::<Vec<_>>())
        };
        let rows: Vec<_> = (0..=longest as usize).map(row).collect();
        let shortest = rows.iter().map(Vec::len).min().unwrap_or(0);
        if rows.iter().all(|row| row.len() == shortest) {
            return Tuple::fixed((0..shortest).map(|column| union(rows.iter().map(|row| row[column]).collect())));
        }
        let shared = |pick: &dyn Fn(&[usize]) -> usize| {
            rows.iter().all(|row| pick(row) == pick(&rows[0])).then(|| types[pick(&rows[0])])
        };
        let prefix: Vec<_> = (0..shortest).map_while(|column| shared(&|row| row[column])).collect();
        let mut suffix: Vec<_> =
            (1..=shortest - prefix.len()).map_while(|back| shared(&|row| row[row.len() - back])).collect();
        suffix.reverse();
        let middles = rows.iter().map(|row| &row[prefix.len()..row.len() - suffix.len()]);
        let is_whole_run = self.step == 1
            && middles
                .clone()
                .enumerate()
                .all(|(len, middle)| middle.len() == len && middle.iter().all(|&at| at == at_run));
        let variable = if is_whole_run { tuple.variable } else { Some(union(middles.flatten().copied().collect())) };
        Tuple { prefix, variable, suffix }
    }
}
