"""Battery and fuel cell life, and its trade against fuel."""
