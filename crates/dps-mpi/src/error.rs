//! Why a run could not go on.

use output::checkpoint::ResumeError;
use parallel::World;

/// Why a run could not go on. Every rank returns the same one.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case or an argument is at fault.
    #[error("{0}")]
    Input(String),
    /// The run went unstable.
    #[error("{0}")]
    Unstable(String),
    /// Anything else, such as a full disk.
    #[error("{0}")]
    System(String),
}

impl Error {
    /// The program's exit status for this error.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Unstable(_) => 3,
            Self::System(_) => 1,
        }
    }

    /// Names the case file in a fault of the case.
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{}: {message}", path.display())),
            other => other,
        }
    }
}

impl From<case_file::CaseError> for Error {
    fn from(error: case_file::CaseError) -> Self {
        let text = error.to_string();
        Self::Input(text.strip_prefix("error: ").unwrap_or(&text).to_owned())
    }
}

impl From<solver::InputError> for Error {
    fn from(error: solver::InputError) -> Self {
        Self::Input(error.0)
    }
}

impl From<solver::StartError> for Error {
    fn from(error: solver::StartError) -> Self {
        match error {
            solver::StartError::Input(error) => error.into(),
            solver::StartError::Interrupted => Self::System(error.to_string()),
        }
    }
}

impl From<ResumeError> for Error {
    fn from(error: ResumeError) -> Self {
        match error {
            ResumeError::Refused(message) => Self::Input(message),
            ResumeError::Case(error) => error.into(),
            ResumeError::Storage(error) => error.into(),
        }
    }
}

impl From<storage::Error> for Error {
    fn from(error: storage::Error) -> Self {
        match error {
            storage::Error::NoCheckpoint { .. } | storage::Error::InUse { .. } => {
                Self::Input(error.to_string())
            }
            _ => Self::System(error.to_string()),
        }
    }
}

/// `result` if it is `Ok` on every rank; otherwise the lowest rank's error, on all. Collective.
pub(crate) fn agree<T>(world: &World, result: Result<T, Error>) -> Result<T, Error> {
    let own = result.as_ref().err().map(|error| (0.0, format!("{}{error}", error.exit_status())));
    let Some(text) = world.first_text(own) else {
        return result;
    };
    let message = text[1..].to_owned();
    Err(match &text[..1] {
        "2" => Error::Input(message),
        "3" => Error::Unstable(message),
        _ => Error::System(message),
    })
}
