"""An account with two-factor sign-in, and its authenticator app."""

import time

import pyotp

from deployment import PASSWORD, Deployment

STEP_SECONDS = 30


class Authenticator:
    def __init__(self, deployment: Deployment, name: str) -> None:
        self.deployment = deployment
        self.email = f"{name}@example.com"
        self.last_step = 0
        token = deployment.register(name)
        setup = deployment.call("/api/v1/me/two-factor", {"password": PASSWORD}, token).json()
        self.totp = pyotp.TOTP(setup["secret"])
        deployment.call("/api/v1/me/two-factor/confirm", {"code": self.next_code()}, token).raise_for_status()

    def next_code(self) -> str:
        """A code works once, so this may wait until the next one is accepted."""
        self.last_step = max(self.last_step + 1, int(time.time()) // STEP_SECONDS)
        time.sleep(max(0, (self.last_step - 1) * STEP_SECONDS - time.time()))
        return self.totp.at(self.last_step * STEP_SECONDS)

    def sign_in(self) -> int:
        """Returns the status of the answer."""
        credentials = {"email": self.email, "password": PASSWORD, "otp": self.next_code()}
        return self.deployment.call("/api/v1/auth/login", credentials).status_code
