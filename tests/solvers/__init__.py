"""The solvers, through the public interface. A package, so that the tests can share a judge."""
