//! What lets a record be written back without losing attributes that this version does not know.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// The stored item that a record was read from. Only the store looks inside. It is empty in a new record.
///
/// A record that is cloned and edited keeps its unknown attributes. A record that is built from scratch drops
/// them, which `Person::deleted` relies on.
#[derive(Clone, Default)]
pub struct SourceItem(Option<Arc<dyn Any + Send + Sync>>);

impl SourceItem {
    pub fn new(item: Arc<impl Any + Send + Sync>) -> Self {
        Self(Some(item))
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.as_ref()?.downcast_ref()
    }
}

/// Always equal, so that comparing two records ignores where they were read from.
impl PartialEq for SourceItem {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for SourceItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SourceItem(..)")
    }
}
