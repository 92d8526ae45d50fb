fn main(){irlive::lab()}
