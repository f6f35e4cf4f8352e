from typing import NewType
NewType = NewType("NewType", "NewType" | ...)
