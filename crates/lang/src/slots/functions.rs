//! The order of functions. The VM needs each after those that it names; otherwise they stay as declared.

use super::occupancy::Occupancy;

/// Why no order will do.
pub(crate) enum Disorder {
    /// `user` names `used`, which leads back to `user`.
    Cycle { user: usize, used: usize },
    /// `user` is pinned too low to leave room for `used`.
    NoRoom { user: usize, used: usize },
}

/// The slot of each function in `wanted`, by id. `uses[id]` lists the functions that one names.
///
/// Between two pinned functions nothing is checked: that is how an unsound chunk is written down.
pub(crate) fn order_functions(
    wanted: &[usize],
    uses: &[Vec<usize>],
    pins: &[Option<u32>],
) -> Result<Vec<Option<u32>>, Disorder> {
    let mut slots = pins.to_vec();
    let mut occupancy = Occupancy::default();
    pins.iter().flatten().for_each(|&slot| occupancy.take(slot));

    // What the lowest pins need is the most urgent.
    let mut roots = wanted.to_vec();
    roots.sort_by_key(|&id| pins[id].unwrap_or(u32::MAX));
    let mut entered = vec![false; pins.len()];
    for root in roots {
        if std::mem::replace(&mut entered[root], true) {
            continue;
        }
        let mut path = vec![(root, uses[root].iter())];
        while let Some((user, rest)) = path.last_mut() {
            let user = *user;
            match rest.next() {
                Some(&used) if slots[used].is_some() => {}
                Some(&used) if std::mem::replace(&mut entered[used], true) => {
                    return Err(Disorder::Cycle { user, used });
                }
                Some(&used) => path.push((used, uses[used].iter())),
                None => {
                    path.pop();
                    let Some(pin) = pins[user] else {
                        let floor = uses[user].iter().filter_map(|&used| slots[used]).max().map_or(0, |slot| slot + 1);
                        slots[user] = Some(occupancy.take_lowest(floor));
                        continue;
                    };
                    if let Some(&used) =
                        uses[user].iter().find(|&&used| pins[used].is_none() && slots[used] > Some(pin))
                    {
                        return Err(Disorder::NoRoom { user, used });
                    }
                }
            }
        }
    }
    Ok(slots)
}
