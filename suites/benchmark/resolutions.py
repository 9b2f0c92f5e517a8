def resolution(name, value):
    return 0, ""
