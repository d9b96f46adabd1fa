"""The providers' SDKs. Nothing else imports them."""
