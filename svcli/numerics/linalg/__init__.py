"""Dense and banded linear algebra."""
