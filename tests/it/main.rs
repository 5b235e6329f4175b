//! Tests of the `coffs` command, through real mounts and other people's readers. `contrib/test` installs those.

mod support;

mod admin;

mod archives;

mod burning;

mod joined_zips;

mod layers;

mod limits;

mod mounting;

mod tapes;
