//! What only someone with direct access to the table can do.

use deskless_auth::password::Hasher;
use deskless_domain::input::Problems;
use deskless_domain::person::Person;
use deskless_store::Change;

use crate::call::retrying;
use crate::people::{HashOnce, Newcomer, enrol};
use crate::{Result, Worker};

pub async fn create_superuser(worker: &Worker, newcomer: &Newcomer) -> Result<Person> {
    let (hasher, hash) = (Hasher::default(), HashOnce::default());
    retrying(|| async {
        let (now, mut problems) = (worker.clock.now(), Problems::default());
        let person = newcomer.draft(&mut worker.table.reads(), now, &mut problems).await?;
        problems.finish()?;
        let change = Change::new(worker.authority.grant(None), now);
        enrol(
            &worker.table,
            change,
            newcomer.secure(Person { superuser: true, ..person }, &hasher, &hash).await?,
        )
        .await
    })
    .await
}
