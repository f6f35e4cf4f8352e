//! Maximum matching in a bipartite graph, by augmenting paths.

/// Gives as many demands as possible a distinct item. `candidates[demand]` lists those that it accepts.
///
/// No demand that `is_optional` gets an item at the cost of one that is not.
pub(super) fn maximum_matching(
    candidates: &[Vec<usize>],
    item_count: usize,
    is_optional: impl Fn(usize) -> bool,
) -> Vec<Option<usize>> {
    let mut owners = vec![None; item_count];
    // A matched demand stays matched, so when items run short it is the broad demands that fail.
    let mut order: Vec<usize> = (0..candidates.len()).collect();
    order.sort_by_key(|&demand| (is_optional(demand), candidates[demand].len()));
    for demand in order {
        augment(demand, candidates, &mut owners, &mut vec![false; item_count]);
    }
    let mut taken = vec![None; candidates.len()];
    for (item, owner) in owners.into_iter().enumerate() {
        if let Some(demand) = owner {
            taken[demand] = Some(item);
        }
    }
    taken
}

fn augment(demand: usize, candidates: &[Vec<usize>], owners: &mut [Option<usize>], visited: &mut [bool]) -> bool {
    let free = candidates[demand].iter().find(|&&item| owners[item].is_none());
    let found = free.or_else(|| {
        candidates[demand].iter().find(|&&item| {
            !std::mem::replace(&mut visited[item], true)
                && owners[item].is_some_and(|owner| augment(owner, candidates, owners, visited))
        })
    });
    if let Some(&item) = found {
        owners[item] = Some(demand);
    }
    found.is_some()
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::maximum_matching;

    fn best_by_search(candidates: &[Vec<usize>], used: u32) -> usize {
        let Some((first, rest)) = candidates.split_first() else { return 0 };
        let free = first.iter().filter(|&&item| used & (1 << item) == 0);
        free.map(|item| 1 + best_by_search(rest, used | 1 << item)).fold(best_by_search(rest, used), usize::max)
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn the_matching_is_valid_and_as_large_as_any(candidates in vec(vec(0..5_usize, 0..4), 0..6)) {
            let taken = maximum_matching(&candidates, 5, |demand| demand >= 3);
            for (accepted, item) in candidates.iter().zip(&taken) {
                prop_assert!(item.is_none_or(|item| accepted.contains(&item)));
            }
            let distinct: std::collections::BTreeSet<_> = taken.iter().flatten().collect();
            prop_assert_eq!(distinct.len(), taken.iter().flatten().count());
            prop_assert_eq!(distinct.len(), best_by_search(&candidates, 0));
            let required = &candidates[..candidates.len().min(3)];
            prop_assert_eq!(taken[..required.len()].iter().flatten().count(), best_by_search(required, 0));
        }
    }
}
