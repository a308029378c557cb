"""Who may call the service: keys, users, logins, roles and rates."""
