//! The ports of a local stack.

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use anyhow::{Context, Result, bail};
use tokio::net::TcpListener;

pub struct Listeners {
    pub api: TcpListener,
    pub bucket: TcpListener,
    pub table: Option<TcpListener>,
}

impl Listeners {
    /// Binds the API to `port`, the bucket to `port + 1` and the table to `port + 2`. With port 0 the system
    /// picks each.
    pub async fn bind(host: IpAddr, port: u16, with_table: bool) -> Result<Self> {
        let listen = async |what: &str, host: IpAddr, step: u16| {
            let port = if port == 0 { 0 } else { port.checked_add(step).context("choose a lower --port")? };
            match TcpListener::bind((host, port)).await {
                Err(error) if error.kind() == ErrorKind::AddrInUse => {
                    bail!(
                        "port {port}, for {what}, is already in use; stop what uses it, or choose another with --port"
                    )
                }
                bound => bound.with_context(|| format!("cannot listen on {}", SocketAddr::new(host, port))),
            }
        };
        Ok(Self {
            api: listen("the API", host, 0).await?,
            bucket: listen("file storage (one above --port)", host, 1).await?,
            // The table checks no signatures, so it listens only on loopback, whatever `host` is.
            table: match with_table {
                true => Some(listen("the table (two above --port)", Ipv4Addr::LOCALHOST.into(), 2).await?),
                false => None,
            },
        })
    }
}

/// The URL at which this machine reaches `listener`.
pub fn url(listener: &TcpListener) -> Result<String> {
    let mut address = listener.local_addr()?;
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    Ok(format!("http://{address}"))
}
