"""The incident log: reports, the incidents that they merge into, and the span that it covers."""
