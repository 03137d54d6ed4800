"""Open populations, from animals that are caught and released again and again."""
