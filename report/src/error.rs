//! Why a picture or a report could not be made.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(
        "the diagram, with {nodes} nodes and {edges} edges, is too large to lay out as SVG; \
         write it as DOT and draw that with Graphviz"
    )]
    TooLarge { nodes: usize, edges: usize },
    #[error("the report could not be written: {0}")]
    Writing(String),
    #[error("the timeline could not be drawn: {0}")]
    Drawing(String),
}

impl Error {
    pub(crate) fn writing(cause: impl std::error::Error) -> Error {
        Error::Writing(cause.to_string())
    }

    pub(crate) fn drawing(cause: impl std::error::Error) -> Error {
        Error::Drawing(cause.to_string())
    }
}
