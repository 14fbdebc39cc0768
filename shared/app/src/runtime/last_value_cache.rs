//! A cache of one value.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Keeps the value that was put in last, with its key. So its memory does not grow with the number of companies.
pub(crate) struct LastValueCache<K, V>(Mutex<Option<(K, Arc<V>)>>);

impl<K, V> Default for LastValueCache<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V> LastValueCache<K, V> {
    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        self.entry().as_ref().filter(|(kept, _)| kept == key).map(|(_, value)| value.clone())
    }

    pub fn put(&self, key: K, value: V) -> Arc<V> {
        self.entry().insert((key, Arc::new(value))).1.clone()
    }

    fn entry(&self) -> MutexGuard<'_, Option<(K, Arc<V>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
