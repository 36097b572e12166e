//! How long a step of a job may take, and so how much it takes on.

use std::{num::NonZero, time::Duration};

use model::{Error, Result};
use platform::variables;

/// The default of `job_step_seconds`, for which the usual sizes of steps are chosen.
const USUAL_SECONDS: u64 = 240;
/// A step must end well within its job's lease.
const MAX_SECONDS: u64 = 400;

/// The time that a step may take.
pub fn step_time() -> Result<Duration> {
    let seconds: NonZero<u64> = variables::required("job_step_seconds").map_err(Error::misconfigured)?;
    if seconds.get() > MAX_SECONDS {
        return Err(Error::misconfigured(format!("`job_step_seconds` may be {MAX_SECONDS} at most")));
    }
    Ok(Duration::from_secs(seconds.get()))
}

/// How many things a step takes on, if it usually takes on so many. That shrinks with the time that it has.
///
/// A host that gives little time also has its database far away, where each record costs many round trips.
pub fn at_once(usual: u32) -> Result<u32> {
    let share = u64::from(usual) * step_time()?.as_secs() / USUAL_SECONDS;
    Ok(u32::try_from(share).unwrap_or(usual).clamp(1, usual))
}

#[cfg(test)]
mod tests {
    use platform::testing::set_variable;

    use super::*;

    #[test]
    fn a_shorter_step_takes_on_less_but_never_nothing() {
        for (seconds, expected) in [("400", 100), ("240", 100), ("12", 5), ("1", 1)] {
            set_variable("job_step_seconds", seconds);
            assert_eq!(at_once(100).unwrap(), expected);
        }
        for seconds in ["0", "401"] {
            set_variable("job_step_seconds", seconds);
            assert!(at_once(100).unwrap_err().to_string().contains("job_step_seconds"));
        }
    }
}
