"""What every table shares."""

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# Every time is whole seconds since the Unix epoch, which reads alike on both databases.
Time = sa.BigInteger


def packed_table(name: str, *further: sa.Column[int]) -> sa.Table:
    """A table of whole-network arrays; `store.packed` has the format."""
    return sa.Table(
        name,
        metadata,
        sa.Column("time", Time, primary_key=True, autoincrement=False),
        sa.Column("quantities", sa.Text, nullable=False),
        *further,
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
