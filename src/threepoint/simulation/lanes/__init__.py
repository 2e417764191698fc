"""The lanes engine: whole episodes of a locomotion task as vector code, one episode in each lane."""
