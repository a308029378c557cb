"""Tables as people save them: reading them whatever their dress, and writing them safely."""
