//! Why a case cannot be set up.

use parallel::World;

/// A fault of the case, with its cure.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct InputError(pub String);

/// Why a run did not reach time zero.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StartError {
    /// The case is at fault.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The [`Overseer`](crate::Overseer) asked for it.
    #[error("stopped while the particles were being packed; nothing has been written")]
    Interrupted,
}

/// `result` if it is `Ok` on every rank; otherwise the lowest rank's error, on all. Collective.
pub(crate) fn agree<T>(world: &World, result: Result<T, InputError>) -> Result<T, InputError> {
    let own = result.as_ref().err().map(|error| (0.0, error.to_string()));
    world.first_text(own).map_or(result, |message| Err(InputError(message)))
}
