"""The sheet as a mesh in space, the terms that it must satisfy, and the fit that moves it."""
